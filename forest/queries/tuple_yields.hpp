// Lists the distinct sentences of a forest of an LCFRS, whose nodes yield tuples of strings.
#pragma once

#include <string>
#include <vector>

#include "forest/render/labels.hpp"

namespace troupe::detail {

/// As `yields`, but of sentences that tie in weight and length, any may be taken.
std::vector<std::string> tuple_yields(const Labels& labels, const Forest& forest, std::size_t most,
                                      bool best);

}  // namespace troupe::detail
