// The paper's parse table: actions and gotos with their addresses, and SLR(1) lookahead.
#pragma once

#include "agents/lcfrs/item_lookahead.hpp"
#include "agents/engine/parse_table.hpp"

namespace troupe::detail::lcfrs {

/// All three must outlive the sheet. Throws `LimitError` if the table is too large.
lr::Sheet tabulate(const NormalForm& form, const Sights& sights, const Lexicon& lexicon);

}  // namespace troupe::detail::lcfrs
