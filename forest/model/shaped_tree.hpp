// Applies the shapes of a grammar's rules to a tree: Lark's hidden words and inlined rules, and
// JSGF's tags. It takes the helpers out too, since their rules may have shapes.

#pragma once

#include <string_view>
#include <vector>

#include "forest/model/tree.hpp"

namespace troupe::detail {

struct TreeTag {
  std::size_t node;  ///< the index of the one whose rule has it
  std::string_view text;
  Span words;
};

/// Returns the tags in the order in which their words end, the inner ones first.
std::vector<TreeTag> shape_tree(const Grammar& grammar, Tree& tree);

}  // namespace troupe::detail
