// A grammar made ready to run: its wiring, its actors, and the threads under them.

#pragma once

#include <memory>

#include "agents/network/wiring.hpp"
#include "agents/strategy.hpp"
#include "runtime/cast.hpp"
#include "runtime/runtime.hpp"
#include "troupe/options.hpp"

namespace troupe::detail {

/// Must outlive its strategies.
class Engine {
 public:
  Engine(std::shared_ptr<const Language> language, const Options& options);

  const Language& language() const { return *language_; }
  Runtime& runtime() { return runtime_; }

  /// A strategy whose host `wake` wakes.
  std::unique_ptr<Strategy> make_strategy(const Waker& wake);
  /// How many sentences at once keep the threads busy.
  std::size_t lanes() const;

 private:
  std::shared_ptr<const Language> language_;
  Options options_;
  network::Wiring wiring_;
  Runtime runtime_;
  std::unique_ptr<Cast> cast_;
};

}  // namespace troupe::detail
