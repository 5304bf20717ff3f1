#include "runtime/tasks/local_backend.hpp"

#include <algorithm>

#include "agents/network/network_parser.hpp"
#include "agents/network/queue_transport.hpp"
#include "agents/network/tracing_transport.hpp"
#include "runtime/tasks/local_batch.hpp"
#include "runtime/tasks/local_session.hpp"
#include "runtime/actors/shard_actors.hpp"

namespace troupe::detail {

using network::Wiring;

std::unique_ptr<Oracle> make_oracle(const Language& language, Semantics semantics) {
  if (!semantics.filter) return nullptr;
  return std::make_unique<Oracle>(language, std::move(semantics));
}

Wiring::Shape shape_for(const Options& options) {
  if (options.placement == Placement::packed) return Wiring::Shape::fused;
  return options.prune == Prune::none ? Wiring::Shape::occurrences : Wiring::Shape::delegated;
}

Engine::Engine(std::shared_ptr<const Language> language, const Options& options,
               Semantics semantics, std::shared_ptr<Runtime> runtime)
    : options_(options),
      parts_(std::make_shared<Parts>(std::move(language), options, std::move(semantics),
                                     std::move(runtime))) {
  if (parts_->wiring && !parts_->cast && parts_->runtime->threads() > 1)
    shards_ = make_thread_shards(*parts_->runtime, *parts_->wiring);
}

Engine::Parts::Parts(std::shared_ptr<const Language> shared, const Options& options,
                     Semantics semantics, std::shared_ptr<Runtime> given)
    : language(std::move(shared)),
      oracle(make_oracle(*language, std::move(semantics))),
      runtime(given != nullptr ? std::move(given) : std::make_shared<Runtime>(options.threads)) {
  if (const auto compile =
          registered(options.engine, language->grammar, oracle != nullptr).compile) {
    method = compile(*language, oracle.get());
    return;
  }
  wiring.emplace(*language, shape_for(options), oracle.get());
  charts = std::make_shared<network::ChartPool>();
  if (options.placement == Placement::occurrence) cast = std::make_unique<Cast>(*runtime, *wiring);
}

void Engine::record_steps() {
  with_steps_ = true;
  if (parts_->cast == nullptr) return;
  parts_->cast.reset();
  parts_->wiring.emplace(language(), Wiring::Shape::occurrences, parts_->oracle.get());
}

const Wiring& Engine::wiring() const {
  if (!parts_->wiring) throw Error("only the network has agents to split");
  return *parts_->wiring;
}

std::unique_ptr<Batch> Engine::make_batch(const Demand& demand) {
  return std::make_unique<LocalBatch>(*this, demand);
}

std::unique_ptr<Driver> Engine::make_driver() { return make_local_driver(*this, {}); }

std::unique_ptr<Strategy> Engine::make_strategy(const Waker& wake) {
  if (parts_->method) return parts_->method->make_strategy(with_steps_);
  const auto carriers = [this, wake] {
    auto carrier = make_carrier(wake);
    if (wrapping_) carrier = wrapping_(std::move(carrier), wake);
    return carrier;
  };
  const bool packed = !waits() && !with_steps_;
  return network::make_strategy(
      {.wiring = &wiring(), .pruned = options_.prune != Prune::none},
      {carriers, packed, {packed ? shards_ : nullptr}, packed ? nullptr : parts_->charts.get()},
      wake);
}

std::unique_ptr<network::Carrier> Engine::make_carrier(const Waker& wake) {
  if (with_steps_) return std::make_unique<network::TracingCarrier>();
  if (parts_->cast != nullptr) return parts_->cast->make_carrier(wake);
  return std::make_unique<network::QueueCarrier>();
}

std::size_t Engine::lanes() const {
  const std::size_t threads = parts_->runtime->threads();
  if (!waits()) return threads;
  // Sentences that share actors would use up each other's time.
  if (options_.timeout > 0) return 1;
  // More sentences make fuller parcels for other nodes, but leave the caches colder, and without
  // pruning each takes much memory.
  return std::max<std::size_t>(wrapping_ && options_.prune != Prune::none ? 64 : 16, threads);
}

}  // namespace troupe::detail
