// Decides the shift/reduce conflicts of an LALR automaton by precedence, as Bison does.
//
// The higher level wins. On one level `%left` reduces, `%right` shifts, `%nonassoc` does neither
// and `%precedence` decides nothing. Where Bison would go on to prefer the shift or the earlier
// rule, both actions stay.

#pragma once

#include <map>
#include <set>

#include "grammar/precedence/lalr.hpp"

namespace troupe::detail::precedence {

struct Decisions {
  /// The words that a state may not shift, and before which it may not reduce a production.
  std::map<StateId, WordSet> no_shift;
  std::map<std::pair<StateId, std::uint32_t>, WordSet> no_reduction;
  /// For a written rule, the words before which it may end while a phrase in it may go on.
  std::map<RuleId, std::set<Symbol>> undecided;
};

Decisions decide_conflicts(const Productions& productions, const LalrAutomaton& automaton);

}  // namespace troupe::detail::precedence
