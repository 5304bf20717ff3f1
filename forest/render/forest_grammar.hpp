// Writes a forest as a grammar that has just its trees: the clean parse-forest grammar of Grune and
// Jacobs. Its nonterminals are named by symbol and span, as in `NP_2_5`.

#pragma once

#include <string>

#include "forest/model/forest.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

/// In Troupe's notation. Throws `LimitError` if it is too large.
std::string forest_grammar(const Labels& labels, const Forest& forest);

}  // namespace troupe::detail
