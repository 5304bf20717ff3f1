// One parse tree, flat, so that nothing recurses over its depth.

#pragma once

#include <cstdint>
#include <vector>

#include "grammar/forest/forest.hpp"

namespace troupe::detail {

struct TreeNode {
  Symbol symbol;
  RuleId rule;  ///< none for a word
  std::uint32_t from;
  std::uint32_t to;
  ValueId value;
  std::uint32_t depth;  ///< 0 at the root

  bool is_word() const { return rule == none<RuleId>; }
};

/// The nodes in preorder.
using Tree = std::vector<TreeNode>;

}  // namespace troupe::detail
