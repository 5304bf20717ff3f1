// The nodes over one offset, as the public `PathNode`s.

#pragma once

#include <vector>

#include "agents/text/lexed_text.hpp"
#include "runtime/api/tree_data.hpp"
#include "troupe/result.hpp"

namespace troupe::detail {

/// `at` counts words, unless it is `in_bytes`.
std::vector<PathNode> path_in_tree(const TreeData& tree, std::size_t at, bool in_bytes);

/// The same without a tree. `nodes` are those of the repaired sentence that are over the first
/// token after the typed `offset`, or else over the last.
std::vector<PathNode> path_in_text(const Grammar& grammar, const text::LexedText& lexed,
                                   const Tree& nodes, std::size_t offset);

}  // namespace troupe::detail
