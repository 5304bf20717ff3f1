// The ways to run the network.

#pragma once

#include <vector>

#include "troupe/options.hpp"

namespace troupe::testing {

/// Both placements in both pruning modes.
inline std::vector<Options> all_setups(std::size_t threads) {
  std::vector<Options> setups;
  for (const Placement placement : {Placement::occurrence, Placement::packed}) {
    for (const Prune prune : {Prune::left_corner, Prune::none}) {
      setups.push_back({.placement = placement, .prune = prune, .threads = threads});
    }
  }
  return setups;
}

}  // namespace troupe::testing
