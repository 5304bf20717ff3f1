// What is behind a public `Tree` and all its parts: the nodes as users see them, and their places.

#pragma once

#include <span>
#include <vector>

#include "forest/model/shaped_tree.hpp"
#include "runtime/api/parsed_input.hpp"

namespace troupe::detail {

struct TreeData {
  using Extent = std::pair<std::size_t, std::size_t>;

  /// Takes the nodes as an engine gives them.
  TreeData(std::shared_ptr<const ParsedInput> parsed, Tree found, const Forest& forest);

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
  /// In bytes, as `troupe::Tree` counts them.
  Extent extent(std::size_t index) const;
  /// The same for some words of that node.
  Extent extent(Span span, std::size_t index) const;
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

  std::vector<std::string_view> own_words_;  // if the text was cut in all ways
  Lazy<std::vector<std::string>> own_strings_;
  Lazy<std::vector<std::size_t>> ends_;
  Lazy<std::vector<Extent>> extents_;
  Lazy<Lists<std::size_t, std::size_t>> tags_by_node_;
};

}  // namespace troupe::detail
