// Writes grammars in Troupe's notation, so that its reader gives them back.
#pragma once

#include <string>

#include "forest/model/forest.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

/// Names that the notation cannot have are changed.
std::string notation_of(const Grammar& grammar);

/// The clean parse-forest grammar, whose nonterminals are named as in `NP_2_5`. Throws `LimitError`
/// if it is too large.
std::string notation_of(const Labels& labels, const Forest& forest);

}  // namespace troupe::detail
