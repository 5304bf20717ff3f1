// What stands behind the public handles, and the way to make them.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "grammar/forest/tree.hpp"
#include "grammar/language.hpp"
#include "troupe/troupe.hpp"

namespace troupe {

struct Tree::Data {
  std::shared_ptr<const detail::Language> language;
  detail::Tree nodes;
  std::shared_ptr<const detail::Values> values;
  /// For each node, where its subtree ends.
  std::vector<std::size_t> ends;
  /// The text of a lone word, which the grammar need not have.
  std::string word;
};

struct Forest::Data {
  std::shared_ptr<const detail::Language> language;
  detail::Forest forest;
  std::string count;
};

struct detail::Access {
  using SharedLanguage = std::shared_ptr<const Language>;

  static troupe::Grammar grammar(SharedLanguage language);
  static const SharedLanguage& language(const troupe::Grammar& grammar) {
    return grammar.language_;
  }
  static troupe::Tree tree(SharedLanguage language, Tree nodes,
                           std::shared_ptr<const Values> values);
  static troupe::Tree word(std::string text, std::uint32_t at);
  static troupe::Forest forest(SharedLanguage language, Forest forest, std::string count);
};

}  // namespace troupe
