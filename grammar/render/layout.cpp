#include "grammar/render/layout.hpp"

#include <algorithm>

#include "grammar/text/unicode.hpp"

namespace troupe::detail {
namespace {

constexpr std::size_t gap = 2;

std::vector<Layout::Box> boxes_of(const Grammar& grammar, const Tree& tree) {
  std::vector<Layout::Box> boxes;
  std::vector<std::size_t> path;
  const auto add = [&](const std::string& label, bool is_word, std::size_t depth) {
    path.resize(depth);
    if (depth > 0) boxes[path.back()].children.push_back(boxes.size());
    path.push_back(boxes.size());
    boxes.push_back({label, is_word, std::max<std::size_t>(display_width(label), 1), depth, 0, {}});
  };
  for (const TreeNode& node : tree) {
    add(visible(grammar.name(node.symbol)), node.is_word(), node.depth);
    if (!node.is_word() && grammar.right(node.rule).empty()) add("ε", true, node.depth + 1);
  }
  return boxes;
}

}  // namespace

Layout::Layout(const Grammar& grammar, const Tree& tree) : boxes(boxes_of(grammar, tree)) {
  // Each subtree gets columns of its own. Bottom up, places are relative to the subtree's edge.
  std::vector<std::size_t> extent(boxes.size());
  std::vector<std::size_t> offset(boxes.size());
  std::vector<std::size_t> height(boxes.size());
  for (std::size_t i = boxes.size(); i-- > 0;) {
    Box& box = boxes[i];
    std::size_t used = 0;
    for (const std::size_t child : box.children) {
      offset[child] = used == 0 ? 0 : used + gap;
      used = offset[child] + extent[child];
      height[i] = std::max(height[i], height[child] + 1);
    }
    const auto centre_of = [&](std::size_t child) { return offset[child] + boxes[child].centre; };
    const std::size_t middle =
        box.is_word ? 0 : (centre_of(box.children.front()) + centre_of(box.children.back())) / 2;
    box.centre = std::max(middle, (box.width - 1) / 2);
    for (const std::size_t child : box.children) offset[child] += box.centre - middle;
    extent[i] = std::max(used + box.centre - middle, box.left() + box.width);
  }
  rows = height.front() + 1;
  columns = extent.front();
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    boxes[i].centre += offset[i];
    boxes[i].row = height.front() - height[i];
    for (const std::size_t child : boxes[i].children) offset[child] += offset[i];
  }
}

}  // namespace troupe::detail
