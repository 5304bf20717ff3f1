// Lists the distinct sentences (yields) of a forest, however many trees each has.
//
// The first k sentences of a node are made of the first k of its parts, so each node keeps just
// those. The nodes of a cycle go on until none of them changes.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "forest/model/forest.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

/// Up to `most`, with single spaces: the shortest first, and then by their words. If `best`, those
/// with the heaviest tree come before that; it throws `Error` then if no tree is best.
std::vector<std::string> yields(const Labels& labels, const Forest& forest, std::size_t most,
                                bool best);

}  // namespace troupe::detail
