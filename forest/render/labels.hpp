// The labels of a tree's nodes in output: the names of symbols, and the words of the sentence.

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "forest/model/tree.hpp"
#include "forest/model/values.hpp"
#include "grammar/features/feature_rules.hpp"
#include "grammar/features/term_text.hpp"

namespace troupe::detail {

inline constexpr std::string_view error_label = "ERROR";

/// A category in each form of term_text.hpp, for a tree that no longer has its grammar.
struct CategoryTexts {
  std::string nltk;
  std::string json;
  std::string brief;
  std::vector<std::string> lines;
};

struct Labels {
  /// Without the sentence's `texts`, words are spelled as in the grammar. Both must outlive this.
  Labels(const Grammar& rules, std::span<const std::string_view> texts = {})
      : grammar(rules), words(texts) {}

  std::string_view word(Symbol symbol, std::uint32_t at) const {
    return at < words.size() && !words[at].empty() ? words[at] : grammar.name(symbol);
  }
  /// An input word that has matched `symbol`, as a grammar's file would have it.
  std::string spelled(Symbol symbol, std::string_view text) const {
    return text == grammar.name(symbol) ? grammar.spell(symbol) : quoted_word(text);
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
  /// These two are empty for a node without a category.
  std::string short_category(const TreeNode& node) const {
    return written(node, features::short_text, &CategoryTexts::brief);
  }
  std::vector<std::string> category_lines(const TreeNode& node) const {
    return written(node, features::text_lines, &CategoryTexts::lines);
  }
  /// What `write` makes of a node's category, or has made of it before the tree was saved.
  template <class Text>
  Text written(const TreeNode& node, Text (*write)(features::TermView, const features::Atoms&),
               Text CategoryTexts::*saved) const {
    if (!categories.empty()) return node.is_word() ? Text() : categories[raw(node.value)].*saved;
    const features::TermView term = category(node.value);
    return term.empty() ? Text() : write(term, atoms());
  }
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
  std::span<const CategoryTexts> categories;  ///< of a restored tree, by its nodes' values
};

}  // namespace troupe::detail
