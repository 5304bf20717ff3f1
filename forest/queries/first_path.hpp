// The nodes of a forest's first tree that are over one word, found without building that tree.
// Tested in tests/runtime/api/text_session_test.cpp.

#pragma once

#include <functional>

#include "forest/model/tree.hpp"

namespace troupe::detail {

/// From the root down, as a tree shows them: without helpers, and with the rules' shapes. The
/// grammar is context-free, and the forest has a root and no cycle. `shorten` is given the node of
/// a long repeat over the word, and may return one that is further down the repeat.
Tree first_path(const Grammar& grammar, const Forest& forest, std::size_t word,
                const std::function<NodeId(NodeId)>& shorten);

}  // namespace troupe::detail
