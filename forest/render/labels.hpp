// The labels of a tree's nodes in output: the names of symbols, and the words of the sentence.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "forest/model/tree.hpp"
#include "forest/model/values.hpp"
#include "grammar/features/feature_rules.hpp"

namespace troupe::detail {

inline constexpr std::string_view error_label = "ERROR";

struct Labels {
  /// Without the sentence's `texts`, words are spelled as in the grammar. Both must outlive this.
  Labels(const Grammar& rules, std::span<const std::string_view> texts = {})
      : grammar(rules), words(texts) {}

  std::string_view word(Symbol symbol, std::uint32_t at) const {
    return at < words.size() && !words[at].empty() ? words[at] : grammar.name(symbol);
  }
  std::string_view of(const TreeNode& node) const {
    if (node.is_missing()) return grammar.word_label(node.symbol);
    if (node.is_word()) return word(node.symbol, node.from);
    if (node.is_error()) return error_label;
    return grammar.has_shapes() ? grammar.label(node.rule) : grammar.name(node.symbol);
  }
  /// Of a value in a feature grammar; empty if it has none.
  features::TermView category(ValueId value) const {
    const bool known = values != nullptr && grammar.features() != nullptr;
    return known ? values->category(value) : features::TermView();
  }
  /// For a category that is not empty.
  const features::Atoms& atoms() const { return grammar.features()->atoms; }
  /// What stands before a word, in the grammars whose trees may have them out of order, or if it is
  /// missing.
  std::string number(const TreeNode& node) const {
    if (node.is_missing()) return "MISSING ";
    const bool shown = node.is_word() && grammar.kind() != GrammarKind::cfg;
    return shown ? std::to_string(node.place()) + '=' : std::string();
  }

  const Grammar& grammar;
  std::span<const std::string_view> words;
  const Values* values = nullptr;  ///< those of the trees; without them, labels have no features
};

}  // namespace troupe::detail
