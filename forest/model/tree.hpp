// A parse tree, stored as a flat list of nodes in preorder, so that nothing recurses over its
// depth.

#pragma once

#include <cstdint>
#include <vector>

#include "forest/model/forest.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

/// The rule of a node over words that error recovery has skipped.
inline constexpr auto error_rule = id_at<RuleId>(raw(none<RuleId>) - 1);
/// The rule of a symbol that a partial tree leaves unexpanded.
inline constexpr auto pending_rule = id_at<RuleId>(raw(none<RuleId>) - 2);

struct TreeNode {
  Symbol symbol;
  RuleId rule;  ///< none for a word
  std::uint32_t from;
  std::uint32_t to;
  ValueId value;
  std::uint32_t depth;    ///< 0 at the root
  double hidden_log = 0;  ///< the logarithm of the weights of the helpers that were its children

  /// A word's position in the sentence. That is `from`, except in an LCFRS's tree of a lattice,
  /// where `from` is the arc and `number_words` stores the position plus 1 in `value`.
  std::uint32_t place() const { return value == ValueId() ? from : raw(value) - 1; }
  bool is_word() const { return rule == none<RuleId>; }
  bool is_error() const { return rule == error_rule; }
  /// Whether it is a word that error recovery has assumed.
  bool is_missing() const { return is_word() && from == to; }
};

/// The nodes in preorder.
using Tree = std::vector<TreeNode>;

/// Converts a forest node. For a word of a lattice, `from` becomes the index of its arc.
inline TreeNode tree_node(const Forest& forest, NodeId id, RuleId rule, std::uint32_t depth) {
  const Forest::Node& node = forest.node(id);
  if (forest.scores && node.is_word())
    return {node.symbol, rule, node.first, node.first + 1, {}, depth};
  return {node.symbol, rule, node.from, node.to, node.value, depth};
}

}  // namespace troupe::detail
