// Turns right recursion into left recursion, by the right-corner transform of M. Johnson,
// "Finite-state Approximation of Constraint-based Grammars using Left-corner Grammar Transforms"
// (1998), which is applied only to the rules on a cycle of last symbols.
//
// Each tree of the one grammar stands for exactly one of the other, so they have the same
// sentences, counts and prefixes. Tested in tests/agents/incremental/incremental_test.cpp.

#pragma once

#include <optional>

#include "grammar/model/analysis.hpp"

namespace troupe::detail {

/// Nothing if no rule would change. It keeps a cycle that would take too many rules, or that has a
/// rule such as `E -> E '+' E`, whose ambiguity no transform makes cheap. The words keep their
/// order.
std::optional<Grammar> left_recursive(const Analysis& analysis);

}  // namespace troupe::detail
