#include "forest/model/tree_builder.hpp"

#include "forest/model/shuffle_tree.hpp"
#include "forest/model/word_order.hpp"

namespace troupe::detail {

TreeBuilder::TreeBuilder(const Grammar& grammar, const Forest& forest)
    : grammar_(&grammar), forest_(&forest) {
  if (!forest.roots.empty()) reserve_large(tree_, expected_size());
}

/// The size of the one tree of a large forest, or else room for a short sentence, in a block that
/// the allocator keeps at hand.
std::size_t TreeBuilder::expected_size() const {
  constexpr std::size_t usual = 32;
  constexpr std::size_t large = 1 << 16;
  const std::size_t nodes = forest_->node_count();
  // A root that is not the last node may reach only a small part of the forest.
  if (nodes < large || forest_->may_be_ambiguous() || raw(forest_->roots.front()) != nodes - 1)
    return usual;
  std::size_t size = 1;
  for (const NodeId id : forest_->ids()) {
    poll_budget();
    const Forest::Node& node = forest_->node(id);
    if (!node.is_intermediate() && !is_mark(node.symbol) && !is_spliced(node.symbol)) ++size;
  }
  return size;
}

void TreeBuilder::clear() {
  tree_.clear();
  // A shuffle's nodes must first be put in order, for which its helpers are needed.
  splices_ = has_hidden_nodes() && grammar_->kind() != GrammarKind::shuffle;
}

Tree& TreeBuilder::finish() {
  if (grammar_->kind() == GrammarKind::lcfrs && forest_->scores) number_words(*grammar_, tree_);
  if (grammar_->kind() != GrammarKind::shuffle) return tree_;
  const Tree ordered = shuffle_tree(tree_);
  tree_.clear();
  splices_ = has_hidden_nodes();
  for (const TreeNode& node : ordered) append(node);
  return tree_;
}

}  // namespace troupe::detail
