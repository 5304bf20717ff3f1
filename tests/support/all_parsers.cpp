#include "tests/support/all_parsers.hpp"

#include "agents/network/network_parser.hpp"
#include "agents/network/queue_transport.hpp"
#include "tests/support/random_shards.hpp"

namespace troupe::testing {

AllParsers::AllParsers(const Language& language, const Oracle* oracle)
    : wiring_(language, network::Wiring::Shape::fused, oracle) {
  entries_.push_back(
      {"network", network::make_parser({.wiring = &wiring_}, network::make_queue_transport)});
  if (oracle == nullptr) {
    entries_.push_back({"network in shards",
                        network::make_parser({.wiring = &wiring_, .block = 2},
                                             {network::make_queue_transport,
                                              true,
                                              {std::make_shared<RandomShards>(wiring_, 3, 1)}})});
  }
  for (const EngineEntry& engine : registry()) {
    if (engine.has_agents || (oracle != nullptr && !engine.takes_filters)) continue;
    const auto parser = [&](bool with_steps) {
      return engines_.emplace_back(engine.compile({language, oracle, with_steps}))->make_parser({});
    };
    entries_.push_back({std::string(engine.name), parser(false)});
    if (engine.has_steps)
      entries_.push_back({std::string(engine.name) + " with steps", parser(true)});
  }
}

}  // namespace troupe::testing
