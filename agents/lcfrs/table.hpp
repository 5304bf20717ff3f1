// The paper's parse table: actions and gotos with their addresses, and SLR(1) lookahead.
#pragma once

#include "agents/engine/parse_table.hpp"
#include "agents/lcfrs/item_lookahead.hpp"

namespace troupe::detail::lcfrs {

/// All three must outlive the sheet. Throws `LimitError` if the table is too large.
lr::ParseTable tabulate(const NormalForm& form, const ComponentLookahead& lookaheads,
                        const Lexicon& lexicon);

}  // namespace troupe::detail::lcfrs
