// What is behind a public `Tree` and all its parts: the nodes as users see them, and their places.

#pragma once

#include <list>
#include <span>
#include <vector>

#include "forest/model/shaped_tree.hpp"
#include "runtime/api/parsed_input.hpp"

namespace troupe::detail {

/// What a restored tree has in place of its grammar and the rest of its sentence.
struct RestoredParts {
  using Extents = std::vector<std::pair<std::size_t, std::size_t>>;

  std::size_t origin = 0;  ///< where its text began in the sentence's, and the same as a place
  TextPositions::LineColumn place;
  Extents extents;  ///< this and the next are by node
  std::vector<std::uint32_t> rule_lines;
  std::vector<Value> values;  ///< this and the next are by a phrase's value
  std::vector<CategoryTexts> categories;
  std::vector<TreeTag> tags;
  std::list<std::string> tag_texts;
  Extents tag_extents;
};

struct TreeData {
  using Extent = std::pair<std::size_t, std::size_t>;

  /// Takes the nodes as an engine gives them.
  TreeData(std::shared_ptr<const ParsedInput> parsed, Tree found, const Forest& forest);
  TreeData(std::shared_ptr<const ParsedInput> parsed, Tree saved, RestoredParts parts);

  /// Where the subtree at `index` ends.
  std::size_t end_of(std::size_t index) const;
  std::span<const TreeNode> subtree(std::size_t index) const {
    return std::span(nodes).subspan(index, end_of(index) - index);
  }
  Labels labels() const;
  /// These two are empty for a node without a category, as `troupe::Tree` describes them.
  std::string category(const TreeNode& node) const;
  std::string features(const TreeNode& node) const;
  const std::string& label(const TreeNode& node) const;
  Value value(const TreeNode& node) const;
  /// Without its children's.
  double own_log_weight(const TreeNode& node) const;
  std::size_t rule_line(std::size_t index) const;
  std::string_view text(std::size_t index) const;
  /// In bytes, as `troupe::Tree` counts them.
  Extent extent(std::size_t index) const;
  Extent tag_extent(std::size_t tag) const;
  TextPositions::LineColumn locate(std::size_t offset) const;
  std::span<const std::size_t> tags_of(std::size_t index) const;

  std::shared_ptr<const ParsedInput> input;
  Tree nodes;
  std::vector<TreeTag> tags;
  std::shared_ptr<const Values> values;
  std::shared_ptr<const std::vector<double>> scores;

 private:
  void number_words();
  Extent extent_within(Span span, Extent outer) const;

  std::unique_ptr<const RestoredParts> restored_;  // null for a tree that a parser has made
  std::vector<std::string_view> own_words_;        // if the text was cut in all ways
  Lazy<std::vector<std::string>> own_strings_;
  Lazy<std::vector<std::size_t>> ends_;
  Lazy<std::vector<Extent>> extents_;
  Lazy<Lists<std::size_t, std::size_t>> tags_by_node_;
};

}  // namespace troupe::detail
