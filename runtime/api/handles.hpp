// What stands behind the public handles, and the way to make them.

#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "forest/queries/answers.hpp"
#include "forest/model/tree.hpp"
#include "grammar/model/language.hpp"
#include "troupe/troupe.hpp"

namespace troupe {

namespace detail {

/// What the trees of one sentence share.
struct Origin {
  Origin(std::shared_ptr<const Language> shared, std::vector<std::string> own)
      : language(std::move(shared)), words(std::move(own)), views(words.begin(), words.end()) {}

  const std::shared_ptr<const Language> language;
  const std::vector<std::string> words;  ///< may be empty if the grammar spells them the same
  const std::vector<std::string_view> views;
};

}  // namespace detail

struct Tree::Data {
  std::shared_ptr<const detail::Origin> origin;
  detail::Tree nodes;
  std::shared_ptr<const detail::Values> values;
  /// For each node, where its subtree ends.
  std::vector<std::size_t> ends;
};

struct Forest::Data {
  /// From the chart if there is one, and else from the forest.
  detail::Extract answer(const detail::Demand& demand) const;

  std::shared_ptr<const detail::Origin> origin;
  detail::Forest forest;
  std::shared_ptr<detail::StoredChart> chart;
  mutable std::string count;  ///< with a chart, empty until it is asked for
  mutable std::mutex counting;
};

struct detail::Access {
  using SharedLanguage = std::shared_ptr<const Language>;
  using SharedOrigin = std::shared_ptr<const Origin>;

  static troupe::Grammar grammar(SharedLanguage language);
  static const SharedLanguage& language(const troupe::Grammar& grammar) {
    return grammar.language_;
  }
  static troupe::Tree tree(SharedOrigin origin, Tree nodes, std::shared_ptr<const Values> values);
  static std::vector<troupe::Tree> trees(const troupe::Forest::Data& forest, const Demand& demand);
  static troupe::Forest forest(SharedOrigin origin, Forest forest, std::string count,
                               std::shared_ptr<StoredChart> chart = nullptr);
};

}  // namespace troupe
