// Makes a tree in the user's rules of the nodes that a walk through a forest meets.
//
// The children of a helper move up to its parent, and the empty arcs of a lattice are left out. If
// the grammar's rules have shapes, its helpers stay for `shape_tree`.

#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/containers/growth.hpp"
#include "forest/model/tree.hpp"

namespace troupe::detail {

class TreeBuilder {
 public:
  /// Both must outlive this.
  TreeBuilder(const Grammar& grammar, const Forest& forest);

  void clear();
  /// Takes the nodes in preorder, without the intermediate ones. `rule` is none for a word.
  [[gnu::always_inline]] void add(NodeId id, RuleId rule, std::uint32_t depth) {
    append(tree_node(*forest_, id, rule, depth));
  }
  /// Valid until `clear`. The caller may take its nodes.
  Tree& finish();

 private:
  // Out of line, the node would be written in parts and read whole, which stalls the processor.
  [[gnu::always_inline]] void append(TreeNode node) {
    if (splices_) {
      if (node.symbol == marks::empty_arc) return;
      const std::uint32_t level = node.depth;
      if (level == shown_.size()) push_within_budget(shown_, {});
      if (level > 0 && is_spliced(node.symbol)) {
        shown_[level] = shown_[level - 1];
        if (const double weight = grammar_->rule(node.rule).weight; weight != 1)
          tree_[shown_[level]].hidden_log += std::log(weight);
        return;
      }
      node.depth = level == 0 ? 0 : tree_[shown_[level - 1]].depth + 1;
      shown_[level] = tree_.size();
    }
    push_within_budget(tree_, node);
  }
  bool is_spliced(Symbol symbol) const {
    return !grammar_->has_shapes() && grammar_->is_helper(symbol);
  }
  bool has_hidden_nodes() const { return grammar_->has_helpers() || forest_->scores; }
  std::size_t expected_size() const;

  const Grammar* grammar_;
  const Forest* forest_;
  bool splices_ = false;
  std::vector<std::size_t> shown_;  // for each depth of the walk, the nearest node that stays
  Tree tree_;
};

}  // namespace troupe::detail
