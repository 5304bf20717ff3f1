// What the algorithms on weights share for the cycles of a forest.

#pragma once

#include <algorithm>
#include <span>

#include "grammar/forest/forest.hpp"

namespace troupe::detail {

/// Calls `improve` on the nodes of a cycle in rounds, until it says that none has changed (Bellman
/// and Ford). Returns false if that takes so long that going round the cycle must be a gain.
template <class Improve>
bool relax(std::span<const NodeId> members, Improve improve) {
  for (std::size_t round = 0; round <= members.size(); ++round) {
    bool changed = false;
    for (const NodeId id : members) changed = improve(id) || changed;
    if (!changed) return true;
  }
  return false;
}

/// The symbol by which a message names a cycle.
inline Symbol symbol_of_cycle(const Forest& forest, std::span<const NodeId> members) {
  Symbol first = none<Symbol>;
  for (const NodeId id : members) first = std::min(first, forest.node(id).symbol);
  return first;
}

}  // namespace troupe::detail
