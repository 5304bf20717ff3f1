// What the algorithms on weights share for the cycles of a forest.

#pragma once

#include <algorithm>
#include <span>

#include "grammar/forest/forest.hpp"
#include "grammar/grammar.hpp"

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

/// For a message: a cycle's first symbol, and `with_place`, where that stands in the grammar.
inline std::string name_of_cycle(const Grammar& grammar, const Forest& forest,
                                 std::span<const NodeId> members, bool with_place) {
  const auto rank = [&](Symbol symbol) {
    return std::pair(raw(symbol) >= grammar.symbol_count() || grammar.is_helper(symbol), symbol);
  };
  Symbol first = none<Symbol>;
  for (const NodeId id : members) first = std::ranges::min(first, forest.node(id).symbol, {}, rank);
  if (raw(first) >= grammar.symbol_count()) return "the lattice's empty arcs";
  if (!with_place) return grammar.name(first);
  return grammar.name(first) + " (" + grammar.source() + ':' + std::to_string(grammar.line(first)) +
         ')';
}

}  // namespace troupe::detail
