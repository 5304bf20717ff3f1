#include "forest/model/shuffle_tree.hpp"

#include <algorithm>
#include <map>

#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

class ShuffleTreeBuilder {
 public:
  Tree run(const Tree& interleaved) && {
    for (const TreeNode& node : interleaved) {
      while (open_.size() > node.depth) close();
      open(node);
    }
    while (!open_.empty()) close();
    return flatten(pop(0));
  }

 private:
  struct Thread {
    std::vector<std::size_t> stack;
    std::map<std::uint32_t, std::size_t> operands;  // of the shuffle that is under way on it
  };

  struct Open {
    TreeNode node;
    std::size_t thread;  // for its children
    std::uint32_t children = 0;
    std::uint32_t operands = 0;
  };

  struct Built {
    TreeNode node;
    std::vector<std::size_t> children;
  };

  std::size_t operand(std::size_t thread, std::uint32_t index) {
    const auto [known, fresh] = threads_[thread].operands.try_emplace(index, threads_.size());
    const std::size_t found = known->second;
    if (fresh) threads_.emplace_back();
    return found;
  }

  std::size_t pop(std::size_t thread) {
    std::vector<std::size_t>& stack = threads_[thread].stack;
    if (stack.empty()) throw Error("the forest of a shuffle is broken");
    const std::size_t top = stack.back();
    stack.pop_back();
    return top;
  }

  void open(const TreeNode& node) {
    std::size_t thread = open_.empty() ? 0 : open_.back().thread;
    if (!open_.empty()) ++open_.back().children;
    if (node.symbol == marks::operand) {
      if (!open_.empty()) open_.back().operands = node.from + 1;
      thread = operand(thread, node.from);
    } else if (node.symbol == marks::opening) {
      auto under_way = std::exchange(threads_[thread].operands, {});
      const std::size_t inner = operand(thread, node.from);
      threads_[inner].operands = std::move(under_way);
    }
    open_.push_back({node, thread});
  }

  void close() {
    const auto [node, thread, children, operands] = open_.back();
    open_.pop_back();
    if (is_mark(node.symbol) || (node.is_word() && node.from == node.to)) return;
    Built made{node};
    for (std::uint32_t i = 0; i < (operands > 0 ? operands : children); ++i) {
      made.children.push_back(pop(operands > 0 ? operand(thread, operands - 1 - i) : thread));
    }
    if (operands > 0) threads_[thread].operands.clear();
    if (!node.is_word()) made.node.from = made.node.to = 0;
    for (const std::size_t child : made.children) {
      const TreeNode& below = built_[child].node;
      if (below.from == below.to) continue;
      made.node.from = made.node.to == 0 ? below.from : std::min(made.node.from, below.from);
      made.node.to = std::max(made.node.to, below.to);
    }
    threads_[thread].stack.push_back(built_.size());
    built_.push_back(std::move(made));
  }

  /// A node without words stands after the word before it in the tree.
  Tree flatten(std::size_t root) {
    Tree tree;
    std::uint32_t at = 0;
    built_[root].node.depth = 0;
    for (std::vector<std::size_t> todo{root}; !todo.empty();) {
      const Built& built = built_[todo.back()];
      todo.pop_back();
      TreeNode& node = tree.emplace_back(built.node);
      if (node.from == node.to) node.from = node.to = at;
      at = node.is_word() ? node.to : node.from;
      for (const std::size_t child : built.children) built_[child].node.depth = node.depth + 1;
      todo.insert(todo.end(), built.children.begin(), built.children.end());
    }
    return tree;
  }

  std::vector<Thread> threads_{1};
  std::vector<Open> open_;
  std::vector<Built> built_;  // with their children from right to left
};

}  // namespace

Tree shuffle_tree(const Tree& interleaved) { return ShuffleTreeBuilder().run(interleaved); }

}  // namespace troupe::detail
