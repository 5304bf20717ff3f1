// A grammar made ready to run: its wiring, its actors, and the threads under them.

#pragma once

#include <memory>

#include "agents/network/wiring.hpp"
#include "agents/strategy.hpp"
#include "runtime/cast.hpp"
#include "runtime/runtime.hpp"
#include "troupe/options.hpp"

namespace troupe::detail {

/// Null if there is no filter.
std::unique_ptr<Oracle> make_oracle(const Language& language, Semantics semantics);
network::Wiring::Shape shape_for(Placement placement);

/// Must outlive its strategies.
class Engine {
 public:
  Engine(std::shared_ptr<const Language> language, const Options& options,
         Semantics semantics = {});

  const Language& language() const { return *language_; }
  Runtime& runtime() { return runtime_; }
  bool filtered() const { return oracle_ != nullptr; }

  /// A strategy whose host `wake` wakes.
  std::unique_ptr<Strategy> make_strategy(const Waker& wake);
  /// How many sentences at once keep the threads busy.
  std::size_t lanes() const;

 private:
  std::shared_ptr<const Language> language_;
  Options options_;
  std::unique_ptr<Oracle> oracle_;
  network::Wiring wiring_;
  Runtime runtime_;
  std::unique_ptr<Cast> cast_;
};

}  // namespace troupe::detail
