// Bellman-Ford relaxation on a cycle of a forest, and the naming of a cycle in error messages. The
// algorithms on weights share both.

#pragma once

#include <string>
#include <utility>

#include "base/limits/budget.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

/// Calls `improve` on the members of a cycle in rounds, until it says that none has changed
/// (Bellman and Ford). Returns false if that takes so long that going round the cycle must be a
/// gain.
template <class Members, class Improve>
bool relax(const Members& members, Improve improve) {
  for (std::size_t round = 0; round <= members.size(); ++round) {
    bool changed = false;
    poll_budget(members.size());
    for (const auto& member : members) changed = improve(member) || changed;
    if (!changed) return true;
  }
  return false;
}

/// A cycle is named by its symbol with the least rank. The user's own come first.
inline std::pair<bool, Symbol> cycle_rank(const Grammar& grammar, Symbol symbol) {
  return {raw(symbol) >= grammar.symbol_count() || grammar.is_helper(symbol), symbol};
}

/// For a message: that symbol, and `with_place`, where it stands in the grammar.
inline std::string name_of_cycle(const Grammar& grammar, Symbol first, bool with_place) {
  if (raw(first) >= grammar.symbol_count()) return "the lattice's empty arcs";
  if (!with_place) return grammar.name(first);
  return grammar.name(first) + " (" + grammar.source() + ':' + std::to_string(grammar.line(first)) +
         ')';
}

}  // namespace troupe::detail
