// Builds the printable LCFRS parse table of Kallmeyer and Maier (2016): actions and gotos with
// their addresses, and SLR(1) lookahead.
#pragma once

#include "agents/engine/parse_table.hpp"
#include "agents/lcfrs/item_lookahead.hpp"

namespace troupe::detail::lcfrs {

/// All three must outlive the table. Throws `LimitError` if the table is too large.
lr::ParseTable tabulate(const NormalForm& form, const ComponentLookahead& lookaheads,
                        const Lexicon& lexicon);

}  // namespace troupe::detail::lcfrs
