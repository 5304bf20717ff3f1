#include "grammar/render/brackets.hpp"

namespace troupe::detail {

std::string bracketed_word(std::string_view word) {
  std::string text;
  for (const char byte : word) {
    if (byte == '(' || byte == ')') {
      text += byte == '(' ? "-LRB-" : "-RRB-";
    } else {
      text += byte;
    }
  }
  return text;
}

std::string brackets(const Grammar& grammar, std::span<const TreeNode> tree) {
  std::string text;
  const std::uint32_t top = tree.front().depth;
  std::uint32_t open = top;
  bool first_child = true;
  for (const TreeNode& node : tree) {
    if (node.depth < open) {
      text.append(open - node.depth, ')');
      open = node.depth;
      first_child = false;
    }
    if (!first_child) text += ' ';
    first_child = !node.is_word();
    if (node.is_word()) {
      text += bracketed_word(grammar.name(node.symbol));
    } else {
      text += '(';
      text += grammar.name(node.symbol);
      text += ' ';
      ++open;
    }
  }
  text.append(open - top, ')');
  return text;
}

}  // namespace troupe::detail
