// The ways to run a parser.

#pragma once

#include <vector>

#include "agents/engine/engine.hpp"
#include "troupe/options.hpp"

namespace troupe::testing {

/// The network under both placements in both pruning modes, and every other engine.
inline std::vector<Options> all_setups(std::size_t threads, bool filtered = false) {
  std::vector<Options> setups;
  for (const Placement placement : {Placement::occurrence, Placement::packed}) {
    for (const Prune prune : {Prune::left_corner, Prune::none}) {
      setups.push_back({.placement = placement, .prune = prune, .threads = threads});
    }
  }
  for (const detail::EngineEntry& engine : detail::registry()) {
    if (!engine.has_agents && (engine.takes_filters || !filtered))
      setups.push_back({.threads = threads, .engine = std::string(engine.name)});
  }
  return setups;
}

}  // namespace troupe::testing
