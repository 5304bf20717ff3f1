// A grammar made ready to run: its engine's tables or wiring, its actors, and the threads under
// them.

#pragma once

#include <functional>
#include <memory>

#include "base/limits/budget.hpp"
#include "agents/engine/engine.hpp"
#include "agents/network/shard_host.hpp"
#include "agents/network/wiring.hpp"
#include "agents/engine/sentence_parser.hpp"
#include "runtime/tasks/backend.hpp"
#include "runtime/actors/agent_pool.hpp"
#include "runtime/actors/runtime.hpp"
#include "troupe/options.hpp"

namespace troupe::detail {

namespace network {
class ChartPool;
}

/// Null if there is no filter.
std::unique_ptr<Oracle> make_oracle(const Language& language, Semantics semantics);
network::Wiring::Shape shape_for(const Options& options);

/// Must outlive its strategies. Copies share all but the ways to other machines, and the last one
/// must not be dropped on a worker thread.
class Engine final : public Backend {
 public:
  using Wrapping = std::function<std::unique_ptr<network::Carrier>(
      std::unique_ptr<network::Carrier>, const Waker&)>;

  /// Without a `runtime`, it starts one.
  Engine(std::shared_ptr<const Language> language, const Options& options, Semantics semantics = {},
         std::shared_ptr<Runtime> runtime = nullptr);

  const Language& language() const override { return *parts_->language; }
  std::unique_ptr<Batch> make_batch(const Demand& demand) override;
  std::unique_ptr<Driver> make_driver() override;

  /// Throws `Error` unless the engine is the network.
  const network::Wiring& wiring() const;
  Runtime& runtime() { return *parts_->runtime; }
  Budget::Limits limits() const { return {options_.timeout, options_.max_memory}; }
  /// Whether its hosts have to look at a budget while others do their work.
  Host::Alarm alarm() const {
    return options_.timeout > 0 || options_.max_memory > 0 ? Host::Alarm::on : Host::Alarm::off;
  }
  /// Whether its strategies wait for other actors whatever the sentence.
  bool waits() const { return parts_->cast != nullptr || wrapping_; }
  bool filtered() const { return parts_->oracle != nullptr; }

  /// Has its strategies record their steps, or the messages of the network as the paper wires it.
  /// To be called before any is made.
  void record_steps();
  /// Puts the carriers of later strategies inside ones that reach other machines.
  void wrap_carriers(Wrapping wrapping) { wrapping_ = std::move(wrapping); }
  /// Has later strategies give their shards to `host`, and not to idle workers.
  void spread_over(std::shared_ptr<network::ShardHost> host) { shards_ = std::move(host); }
  /// These two are for a host that `wake` wakes. The carrier is not wrapped.
  std::unique_ptr<Strategy> make_strategy(const Waker& wake);
  std::unique_ptr<network::Carrier> make_carrier(const Waker& wake);
  /// How many sentences at once keep the threads busy.
  std::size_t lanes() const;

 private:
  struct Parts {
    Parts(std::shared_ptr<const Language> shared, const Options& options, Semantics semantics,
          std::shared_ptr<Runtime> given);

    std::shared_ptr<const Language> language;
    std::unique_ptr<Oracle> oracle;
    // One of these two.
    std::optional<network::Wiring> wiring;
    std::unique_ptr<Method> method;
    std::shared_ptr<Runtime> runtime;
    std::unique_ptr<Cast> cast;
    std::shared_ptr<network::ChartPool> charts;
  };

  Options options_;
  std::shared_ptr<Parts> parts_;
  Wrapping wrapping_;
  std::shared_ptr<network::ShardHost> shards_;
  bool with_steps_ = false;
};

}  // namespace troupe::detail
