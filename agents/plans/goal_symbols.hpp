// Which of a grammar's symbols are goals, and which contain one.

#pragma once

#include <string>
#include <vector>

#include "base/containers/bits.hpp"
#include "grammar/model/analysis.hpp"

namespace troupe::detail::plans {

/// As trees show it: the label that all its rules have, or else its name.
const std::string& shown_name(const Grammar& grammar, Symbol symbol);

/// The nonterminals on the start symbol's right sides, also inside groups and repeats.
std::vector<std::string> usual_goals(const Grammar& grammar);

/// The nonterminals that are named or shown so, and the groups and repeats that cannot do without
/// one of those. Throws `Error` if there is none.
Bits<Symbol> symbols_containing(const Analysis& analysis, const std::string& goal);

}  // namespace troupe::detail::plans
