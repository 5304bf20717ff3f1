// Places a tree's nodes on a grid of character cells, for the terminal and for SVG.

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "forest/model/tree.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

/// The words stand in order on the last row, and each node over the middle of its children. Where
/// branches must cross, each node stands right over one child, and only stems cross bars.
struct Layout {
  struct Box {
    std::string label;  ///< fit for a terminal
    bool is_word = false;
    std::size_t width = 0;                   ///< of the label
    std::size_t row = 0;                     ///< 0 at the root
    std::size_t centre = 0;                  ///< the column of the label's middle
    std::vector<std::size_t> children;       ///< in the order of their columns
    std::vector<std::string> features = {};  ///< lines below the label, within its width
    std::size_t node = SIZE_MAX;             ///< its index in the tree, unless it is an ε

    std::size_t left() const { return centre - (width - 1) / 2; }
  };

  enum class Features { in_label, below_label };

  /// An empty node gets the leaf ε.
  Layout(const Labels& labels, const Tree& tree, Features place = Features::in_label);

  std::vector<Box> boxes;  ///< in preorder
  std::size_t rows = 0;
  std::size_t columns = 0;
  bool crossing = false;

 private:
  void place_nested();
  void place_crossing(const std::vector<std::size_t>& leaves);
  void stack_rows();
};

}  // namespace troupe::detail
