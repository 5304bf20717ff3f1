#include "forest/render/brackets.hpp"

#include <algorithm>

#include "base/containers/growth.hpp"
#include "base/limits/budget.hpp"
#include "base/text/bytes.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

void append_word(std::string& text, std::string_view word) {
  if (none_of_eight(
          word, [](std::uint64_t eight) { return any_below(eight, '*') | (eight & high_bits); })) {
    text += word;
    return;
  }
  std::size_t copied = 0;
  for (std::size_t at = 0; at < word.size();) {
    const auto byte = static_cast<unsigned char>(word[at]);
    if (byte > ' ' && byte < 0x80 && byte != '(' && byte != ')') {
      ++at;
      continue;
    }
    const Character character = first_character(word.substr(at));
    if (byte == '(' || byte == ')' || is_space(character.code)) {
      text += word.substr(copied, at - copied);
      text += byte == '(' ? "-LRB-" : byte == ')' ? "-RRB-" : "_";
      copied = at + character.bytes;
    }
    at += character.bytes;
  }
  text += word.substr(copied);
}

/// A logic expression or a group would not be legible with the escapes of a word.
void append_category(std::string& text, std::string_view category) {
  for (const char32_t code : characters(category))
    text += code == '(' ? "⟨" : code == ')' ? "⟩" : is_space(code) ? "·" : utf8(code);
}

}  // namespace

std::string bracketed_word(std::string_view word) {
  std::string text;
  append_word(text, word);
  return text;
}

std::string brackets(const Labels& labels, std::span<const TreeNode> tree) {
  std::string text;
  reserve_large(text, 16 * tree.size());
  const std::uint32_t top = tree.front().depth;
  std::uint32_t open = top;
  bool first_child = true;
  for (const TreeNode& node : tree) {
    poll_budget();
    if (node.depth < open) {
      text.append(open - node.depth, ')');
      open = node.depth;
      first_child = false;
    }
    if (!first_child) text += ' ';
    first_child = !node.is_word() && node.rule != pending_rule;
    if (node.rule == pending_rule) {
      append_category(text, labels.grammar.name(node.symbol));
    } else if (node.is_missing()) {
      text += "(MISSING " + bracketed_word(labels.of(node)) + ')';
    } else if (node.is_word()) {
      if (labels.grammar.kind() != GrammarKind::cfg) text += labels.number(node);
      append_word(text, labels.of(node));
    } else {
      text += '(';
      if (const std::string category = labels.short_category(node); category.empty()) {
        append_word(text, labels.of(node));
      } else {
        append_category(text, category);
      }
      text += ' ';
      ++open;
    }
  }
  text.append(open - top, ')');
  return text;
}

}  // namespace troupe::detail
