#include "runtime/engine.hpp"

#include <algorithm>

#include "agents/network/network_strategy.hpp"
#include "agents/network/queue_carrier.hpp"

namespace troupe::detail {

using network::Wiring;

std::unique_ptr<Oracle> make_oracle(const Language& language, Semantics semantics) {
  return semantics.filter ? std::make_unique<Oracle>(language, std::move(semantics)) : nullptr;
}

Wiring::Shape shape_for(Placement placement) {
  return placement == Placement::packed ? Wiring::Shape::fused : Wiring::Shape::occurrences;
}

Engine::Engine(std::shared_ptr<const Language> language, const Options& options,
               Semantics semantics)
    : language_(std::move(language)),
      options_(options),
      oracle_(make_oracle(*language_, std::move(semantics))),
      wiring_(*language_, shape_for(options.placement), oracle_.get()),
      runtime_(options.threads) {
  if (options.placement == Placement::occurrence) cast_ = std::make_unique<Cast>(runtime_, wiring_);
}

std::unique_ptr<Strategy> Engine::make_strategy(const Waker& wake) {
  const network::Context context{.wiring = &wiring_, .pruned = options_.prune != Prune::none};
  if (cast_ == nullptr) {
    return network::make_strategy(context,
                                  [] { return std::make_unique<network::QueueCarrier>(); });
  }
  return network::make_strategy(
      context, [this, wake] { return cast_->make_carrier(wake); }, wake);
}

std::size_t Engine::lanes() const {
  if (cast_ == nullptr) return runtime_.threads();
  // More sentences make fuller parcels, but without pruning each takes much memory.
  return std::max<std::size_t>(options_.prune == Prune::none ? 16 : 64, runtime_.threads());
}

}  // namespace troupe::detail
