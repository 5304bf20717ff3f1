// Builds the printable SLR(1) table of an automaton, or the L* table if it has attachment flags:
// sections 3.3.2, 3.5, 5.1 and 5.2 of Linton Miller's thesis (1994). Tested in
// tests/agents/lr/table_test.cpp.

#pragma once

#include "agents/engine/parse_table.hpp"
#include "agents/lr/automaton.hpp"

namespace troupe::detail::lr {

/// `automaton` must outlive the table. Throws `LimitError` if the table is too large.
ParseTable tabulate(const Automaton& automaton);

/// The most states that a printed table with `columns` columns may have.
std::size_t most_states(std::size_t columns);
/// Throws the `LimitError` for a larger table.
[[noreturn]] void refuse_table(const Grammar& grammar, std::size_t columns);

/// A rule with a dot after `depth` symbols, and if `headed`, with its head marked.
std::string spell_item(const Grammar& grammar, RuleId rule, std::size_t depth, bool headed);

}  // namespace troupe::detail::lr
