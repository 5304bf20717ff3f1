#include "forest/model/shaped_tree.hpp"

#include <algorithm>
#include <cmath>

#include "base/limits/budget.hpp"

namespace troupe::detail {
namespace {

enum class Fate : std::uint8_t { stays, hidden, inlined };

class TreeShaper {
 public:
  TreeShaper(const Grammar& grammar, Tree& tree)
      : grammar_(grammar), tree_(tree), fates_(tree.size(), Fate::stays) {}

  std::vector<TreeTag> run() && {
    for (std::size_t i = 0; i < tree_.size(); ++i) {
      poll_budget();
      while (open_.size() > tree_[i].depth) close();
      open_.push_back({i});
    }
    while (!open_.empty()) close();
    compact();
    return std::move(tags_);
  }

 private:
  struct Open {
    std::size_t index;
    std::uint32_t symbols = 0;  // of its rule's right side, so far
    std::size_t shown = 0;      // children, so far
  };

  const RuleShape& shape_of(const TreeNode& node) const {
    return node.is_word() || node.is_error() ? plain_ : grammar_.shape(node.rule);
  }

  /// Decides about a node once that is done for its children.
  void close() {
    const Open done = open_.back();
    open_.pop_back();
    const TreeNode& node = tree_[done.index];
    const RuleShape& shape = shape_of(node);
    const bool is_helper = !node.is_word() && !node.is_error() && grammar_.is_helper(node.symbol);
    if ((shape.inline_single && done.shown == 1) ||
        (node.depth > 0 && (is_helper || shape.inlined)))
      fates_[done.index] = Fate::inlined;
    if (open_.empty()) return;

    Open& parent = open_.back();
    if (!node.is_error()) {
      const RuleShape& outer = shape_of(tree_[parent.index]);
      const std::uint32_t position = parent.symbols++;
      if (!node.is_missing() && std::ranges::binary_search(outer.hidden, position))
        fates_[done.index] = Fate::hidden;
      for (const auto& [at, text] : outer.tags) {
        if (at == position) tags_.push_back({parent.index, text, {node.from, node.to}});
      }
    }
    if (fates_[done.index] == Fate::stays) ++parent.shown;
    if (fates_[done.index] == Fate::inlined) parent.shown += done.shown;
  }

  void compact() {
    std::vector<std::size_t> homes(tree_.size());  // the index of the node that stands for each
    std::vector<std::size_t> ancestors;            // the same for each depth so far
    double root_log = 0;
    std::size_t size = 0;
    for (std::size_t i = 0; i < tree_.size(); ++i) {
      TreeNode node = tree_[i];
      ancestors.resize(node.depth);
      const std::size_t parent = ancestors.empty() ? SIZE_MAX : ancestors.back();
      homes[i] = fates_[i] == Fate::stays ? size : parent;
      ancestors.push_back(homes[i]);
      if (fates_[i] == Fate::inlined) {
        (parent == SIZE_MAX ? root_log : tree_[parent].hidden_log) +=
            std::log(grammar_.rule(node.rule).weight);
      }
      if (fates_[i] != Fate::stays) continue;
      node.depth = parent == SIZE_MAX ? 0 : tree_[parent].depth + 1;
      tree_[size++] = node;
    }
    tree_.resize(size);
    tree_.front().hidden_log += root_log;
    for (TreeTag& tag : tags_) tag.node = homes[tag.node];
  }

  const Grammar& grammar_;
  Tree& tree_;
  const RuleShape plain_;
  std::vector<Fate> fates_;
  std::vector<Open> open_;
  std::vector<TreeTag> tags_;
};

}  // namespace

std::vector<TreeTag> shape_tree(const Grammar& grammar, Tree& tree) {
  return TreeShaper(grammar, tree).run();
}

}  // namespace troupe::detail
