#include "tests/support/all_parsers.hpp"

#include "agents/network/network_parser.hpp"
#include "agents/network/queue_transport.hpp"
#include "tests/support/random_shards.hpp"

namespace troupe::testing {

Contestants::Contestants(const Language& language, const Oracle* oracle)
    : wiring_(language, network::Wiring::Shape::fused, oracle) {
  entries_.push_back({"network", network::make_strategy({.wiring = &wiring_}, [] {
                        return std::make_unique<network::QueueCarrier>();
                      })});
  if (oracle == nullptr) {
    const auto carriers = [] { return std::make_unique<network::QueueCarrier>(); };
    entries_.push_back({"network in shards",
                        network::make_strategy(
                            {.wiring = &wiring_, .block = 2},
                            {carriers, true, {std::make_shared<RandomShards>(wiring_, 3, 1)}})});
  }
  for (const Registered& engine : registry()) {
    if (engine.compile == nullptr || (oracle != nullptr && !engine.takes_filters)) continue;
    const Method& method = *methods_.emplace_back(engine.compile(language, oracle));
    entries_.push_back({std::string(engine.name), method.make_strategy(false)});
    if (engine.has_steps)
      entries_.push_back({std::string(engine.name) + " with steps", method.make_strategy(true)});
  }
}

}  // namespace troupe::testing
