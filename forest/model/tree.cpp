#include "forest/model/tree.hpp"

#include <cmath>

#include "forest/model/shuffle_tree.hpp"

namespace troupe::detail {
namespace {

/// The children of a helper move up to its parent.
void splice(const Grammar& grammar, Tree& tree) {
  std::vector<std::size_t> shown;  // for each depth so far, the nearest node that stays
  std::size_t size = 0;
  for (TreeNode node : tree) {
    if (node.symbol == marks::empty_arc) continue;
    shown.resize(node.depth);
    if (!shown.empty() && grammar.is_helper(node.symbol) && !grammar.has_shapes()) {
      const std::size_t parent = shown.back();
      tree[parent].hidden_log += std::log(grammar.rule(node.rule).weight);
      shown.push_back(parent);
      continue;
    }
    node.depth = shown.empty() ? 0 : tree[shown.back()].depth + 1;
    shown.push_back(size);
    tree[size++] = node;
  }
  tree.resize(size);
}

}  // namespace

void finish_tree(const Grammar& grammar, const Forest& forest, Tree& tree) {
  if (grammar.kind() == GrammarKind::shuffle) tree = shuffle_tree(tree);
  if (grammar.has_helpers() || forest.scores) splice(grammar, tree);
}

}  // namespace troupe::detail
