#include "forest/render/layout.hpp"

#include <algorithm>

#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

constexpr std::size_t gap = 2;

/// Adds `text` to `lines`. A long one is broken after spaces and commas.
void add_wrapped(std::string_view text, std::vector<std::string>& lines) {
  constexpr std::size_t line_bytes = 40;
  while (!text.empty()) {
    std::size_t end = text.size() > line_bytes ? text.find_last_of(" ,", line_bytes) : text.size();
    if (end == std::string_view::npos) end = text.find_first_of(" ,");
    end = std::min(end, text.size() - 1) + 1;
    lines.push_back(visible(text.substr(0, end)));
    text.remove_prefix(end);
  }
}

void put_features_below(Layout::Box& box, std::span<const std::string> lines) {
  box.label = visible(lines.front());
  box.width = display_width(box.label);
  for (const std::string& line : lines.subspan(1)) add_wrapped(line, box.features);
  for (const std::string& line : box.features) box.width = std::max(box.width, display_width(line));
}

}  // namespace

Layout::Layout(const Labels& labels, const Tree& tree, Features place) {
  std::vector<std::size_t> path;
  std::vector<std::pair<std::uint32_t, std::size_t>> places;  // of the leaves
  const auto add = [&](const std::string& label, bool is_word, std::size_t depth) {
    path.resize(depth);
    if (depth > 0) boxes[path.back()].children.push_back(boxes.size());
    path.push_back(boxes.size());
    boxes.push_back({label, is_word, std::max<std::size_t>(display_width(label), 1), depth, 0, {}});
  };
  for (std::size_t i = 0; i < tree.size(); ++i) {
    const TreeNode& node = tree[i];
    const std::string category = labels.short_category(node);
    add(category.empty() ? labels.number(node) + visible(labels.of(node)) : visible(category),
        node.is_word(), node.depth);
    boxes.back().node = i;
    if (!category.empty() && place == Features::below_label)
      put_features_below(boxes.back(), labels.category_lines(node));
    if (node.is_word()) {
      places.emplace_back(node.place(), boxes.size() - 1);
    } else if (i + 1 == tree.size() || tree[i + 1].depth <= node.depth) {
      add("ε", true, node.depth + 1);
      places.emplace_back(places.empty() ? 0 : places.back().first, boxes.size() - 1);
    }
  }
  crossing = labels.grammar.kind() != GrammarKind::cfg && !std::ranges::is_sorted(places);
  if (!crossing) {
    place_nested();
    return;
  }
  std::ranges::sort(places);
  std::vector<std::size_t> leaves;
  leaves.reserve(places.size());
  for (const auto& leaf : places) leaves.push_back(leaf.second);
  place_crossing(leaves);
}

/// Each leaf has a column, as wide as the labels that stand in it.
void Layout::place_crossing(const std::vector<std::size_t>& leaves) {
  for (std::size_t i = 0; i < leaves.size(); ++i) boxes[leaves[i]].centre = i;
  std::vector<std::size_t> widths(leaves.size());
  for (std::size_t i = boxes.size(); i-- > 0;) {
    Box& box = boxes[i];
    std::ranges::sort(box.children, {}, [&](std::size_t child) { return boxes[child].centre; });
    if (!box.is_word) box.centre = boxes[box.children[(box.children.size() - 1) / 2]].centre;
    widths[box.centre] = std::max(widths[box.centre], box.width);
  }
  std::vector<std::size_t> centres;
  for (const std::size_t width : widths) {
    if (columns > 0) columns += gap;
    centres.push_back(columns + (width - 1) / 2);
    columns += width;
  }
  for (Box& box : boxes) box.centre = centres[box.centre];
  stack_rows();
}

/// A node takes the lowest row above its children in which its bar meets no other.
void Layout::stack_rows() {
  using Bar = std::pair<std::size_t, std::size_t>;
  std::vector<std::vector<Bar>> bars(1);
  for (std::size_t i = boxes.size(); i-- > 0;) {
    Box& box = boxes[i];
    box.row = 0;
    if (box.is_word) continue;
    for (const std::size_t child : box.children) box.row = std::max(box.row, boxes[child].row + 1);
    const Bar bar(boxes[box.children.front()].centre, boxes[box.children.back()].centre);
    const auto meets = [&](const Bar& other) {
      return other.first <= bar.second && bar.first <= other.second;
    };
    while (box.row < bars.size() && std::ranges::any_of(bars[box.row], meets)) ++box.row;
    if (box.row == bars.size()) bars.emplace_back();
    bars[box.row].push_back(bar);
  }
  rows = bars.size();
  for (Box& box : boxes) box.row = rows - 1 - box.row;
}

void Layout::place_nested() {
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
