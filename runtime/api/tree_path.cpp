#include "runtime/api/tree_path.hpp"

namespace troupe::detail {
namespace {

PathNode path_node(const TreeNode& node, std::string_view label, std::string_view typed,
                   TreeData::Extent bytes, TextPositions::LineColumn place) {
  return {
      std::string(node.is_word() ? typed.substr(bytes.first, bytes.second - bytes.first) : label),
      node.is_word(),
      node.is_error(),
      node.from,
      node.to,
      bytes.first,
      bytes.second,
      place.line,
      place.column};
}

/// Numbers the words of `nodes` as `repaired_tree` does, and adds those over a skipped `word`.
Tree with_repairs(Tree nodes, const text::LexedText& lexed, std::size_t word) {
  const auto narrow = [](std::size_t index) { return static_cast<std::uint32_t>(index); };
  for (TreeNode& node : nodes) {
    node.from = node.depth == 0 ? 0 : narrow(lexed.words_before_token(node.from));
    node.to = node.depth == 0 ? lexed.total().words : narrow(lexed.words_of_tokens(node.to));
  }
  const std::size_t token = lexed.tokens_before_word(word);
  if (const std::size_t end = lexed.words_before_token(token); word < end) {
    nodes.push_back({none<Symbol>, error_rule, narrow(lexed.words_of_tokens(token)), narrow(end)});
    nodes.push_back({none<Symbol>, none<RuleId>, narrow(word), narrow(word + 1)});
  }
  return nodes;
}

}  // namespace

std::vector<PathNode> path_in_tree(const TreeData& tree, std::size_t at, bool in_bytes) {
  // In a shuffle, phrases overlap. A word that is there decides between them.
  std::vector<std::size_t> open;
  std::vector<std::size_t> best;
  for (std::size_t index = 0; index < tree.nodes.size(); ++index) {
    const TreeNode& node = tree.nodes[index];
    open.resize(node.depth);
    open.push_back(index);
    const auto [from, to] = in_bytes ? tree.extent(index) : TreeData::Extent(node.from, node.to);
    if (at < from || at >= to || (!node.is_word() && open.size() <= best.size())) continue;
    // The two mostly differ only in their last node.
    best.resize(open.size());
    for (std::size_t i = open.size(); i-- > 0 && best[i] != open[i];) best[i] = open[i];
    if (node.is_word()) break;
  }
  std::vector<PathNode> path;
  for (const std::size_t index : best) {
    const TreeNode& node = tree.nodes[index];
    path.push_back(path_node(node, node.is_word() ? "" : tree.label(node),
                             tree.input->positions().typed(), tree.extent(index),
                             tree.locate(tree.extent(index).first)));
    path.back().features = tree.features(node);
  }
  return path;
}

std::vector<PathNode> path_in_text(const Grammar& grammar, const text::LexedText& lexed,
                                   const Tree& nodes, std::size_t offset) {
  const EditableText& text = lexed.text;
  std::vector<PathNode> path;
  for (const TreeNode& node : with_repairs(nodes, lexed, lexed.word_after(offset))) {
    if (node.from >= node.to) continue;
    const TreeData::Extent bytes{text.typed_offset(lexed.word(node.from).start),
                                 text.typed_offset(lexed.word(node.to - 1).end)};
    if (offset < bytes.first || offset >= bytes.second) continue;
    const bool is_phrase = !node.is_word() && !node.is_error();
    path.push_back(path_node(node,
                             is_phrase ? std::string_view(grammar.label(node.rule)) : error_label,
                             text.typed(), bytes, text.locate(bytes.first)));
  }
  return path;
}

}  // namespace troupe::detail
