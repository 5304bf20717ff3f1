// Draws trees with captions, one below the other, as one SVG picture.

#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "base/limits/limits.hpp"
#include "forest/model/tree.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

class TreeSvg {
 public:
  /// Gives the attributes for the node of an index in a tree, each after a space.
  using Annotation = std::function<std::string(std::size_t)>;

  /// Throws `LimitError` once the picture is past its limit.
  void add_caption(std::string_view text);
  /// These two throw `LimitError` for a tree past `limits::drawn_nodes`.
  void add_tree(std::string_view caption, const Labels& labels, const Tree& tree);
  /// The labels of each node are in a group that has its annotation, unless that is null.
  void add_tree(const Labels& labels, const Tree& tree, const Annotation& annotation);
  std::string svg() const;
  /// Lowers that limit to suit a memory limit.
  void fit_in(std::size_t max_memory) {
    most_bytes_ = limits::output_within(most_bytes_, max_memory);
  }

 private:
  std::size_t most_bytes_ = limits::picture_bytes;
  std::string body_;
  std::size_t width_ = 0;  // in pixels, without the margins
  std::size_t height_ = 0;
};

}  // namespace troupe::detail
