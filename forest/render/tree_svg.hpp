// Draws trees with captions, one below the other, as one SVG picture.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "forest/model/tree.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

class TreeSvg {
 public:
  /// Throws `LimitError` once the picture is past `limits::picture_bytes`.
  void add_caption(std::string_view text);
  /// Throws `LimitError` for a tree past `limits::drawn_nodes`.
  void add_tree(std::string_view caption, const Labels& labels, const Tree& tree);
  std::string svg() const;

 private:
  std::string body_;
  std::size_t width_ = 0;  // in pixels, without the margins
  std::size_t height_ = 0;
};

}  // namespace troupe::detail
