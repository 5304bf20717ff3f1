#include "grammar/render/brackets.hpp"

namespace troupe::detail {

std::string brackets(const Grammar& grammar, const Tree& tree) {
  std::string text;
  std::uint32_t open = 0;
  bool first_child = true;
  for (const TreeNode& node : tree) {
    if (node.depth < open) {
      text.append(open - node.depth, ')');
      open = node.depth;
      first_child = false;
    }
    if (!first_child) text += ' ';
    first_child = !node.is_word();
    if (!node.is_word()) {
      text += '(';
      text += grammar.name(node.symbol);
      text += ' ';
      ++open;
      continue;
    }
    for (const char byte : grammar.name(node.symbol)) {
      if (byte == '(' || byte == ')') {
        text += byte == '(' ? "-LRB-" : "-RRB-";
      } else {
        text += byte;
      }
    }
  }
  text.append(open, ')');
  return text;
}

}  // namespace troupe::detail
