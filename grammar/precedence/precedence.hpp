// Operator precedence, for every engine at once.
//
// Bison lets precedence remove shifts and reductions from its LALR automaton. The trees that need
// none of those are again the trees of a context-free grammar, whose nonterminals are variants of
// the written ones. Engines parse with that grammar, so their counts, errors and next words are
// exact, and none of them knows of precedence. Tested in
// tests/grammar/precedence/precedence_test.cpp, and against Bison in tests/apps/cli/bison_test.py.

#pragma once

#include <vector>

#include "grammar/model/findings.hpp"

namespace troupe::detail {

/// The same grammar if its precedence decides nothing. Throws `LimitError` if it is too large.
Grammar with_precedence(Grammar grammar);

/// The pairs of operators that can group either way, in a grammar as it is written.
std::vector<Finding> ambiguous_operators(const Analysis& analysis);

}  // namespace troupe::detail
