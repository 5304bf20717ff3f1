#include "forest/model/repaired_tree.hpp"

#include "base/limits/budget.hpp"

namespace troupe::detail {

Tree repaired_tree(const Tree& tree, std::span<const WordEdit> edits) {
  Tree made;
  made.reserve(tree.size() + 2 * edits.size());
  std::uint32_t words = 0;  // of the text, so far
  std::vector<std::size_t> open;
  const auto close_from = [&](std::uint32_t depth) {
    for (; open.size() > depth; open.pop_back()) made[open.back()].to = words;
  };
  const auto add_skipped = [&](std::uint32_t at, std::uint32_t depth) {
    const auto is_due = [&] {
      return !edits.empty() && edits[0].at == at && edits[0].assumed == none<Symbol>;
    };
    if (!is_due()) return;
    const std::size_t error = made.size();
    made.push_back({none<Symbol>, error_rule, words, words, {}, depth});
    for (; is_due(); edits = edits.subspan(1), ++words)
      made.push_back({none<Symbol>, none<RuleId>, words, words + 1, {}, depth + 1});
    made[error].to = words;
  };
  for (TreeNode node : tree) {
    poll_budget();
    close_from(node.depth);
    // This is the highest node that begins with the word after the skipped ones.
    if (node.depth > 0 && node.from < node.to) add_skipped(node.from, node.depth);
    const bool assumed = node.is_word() && !edits.empty() && edits[0].at == node.from;
    if (assumed) edits = edits.subspan(1);
    node.from = words;
    if (node.is_word() && !assumed) ++words;
    node.to = words;
    if (!node.is_word()) open.push_back(made.size());
    made.push_back(node);
  }
  close_from(1);
  add_skipped(tree.front().to, 1);
  close_from(0);
  return made;
}

}  // namespace troupe::detail
