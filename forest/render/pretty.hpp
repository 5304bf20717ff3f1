// Draws a tree with box-drawing characters, for a terminal.

#pragma once

#include <cstddef>
#include <string>

#include "forest/model/tree.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

/// Lines that draw `tree` from the top down, or as an outline if that would need more than
/// `columns`. A tree past `limits::drawn_nodes` comes in brackets.
std::string pretty(const Labels& labels, const Tree& tree, std::size_t columns);

}  // namespace troupe::detail
