#include "forest/render/pretty.hpp"

#include <algorithm>
#include <vector>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "forest/render/brackets.hpp"
#include "forest/render/layout.hpp"

namespace troupe::detail {
namespace {

/// A line's cells. A label fills its first cell, and leaves the others that it covers empty.
using Cells = std::vector<std::string_view>;

void draw_branches(const Layout& layout, const Layout::Box& box, std::vector<Cells>& lines) {
  Cells& bar = lines[2 * box.row + 1];
  const std::size_t first = layout.boxes[box.children.front()].centre;
  const std::size_t last = layout.boxes[box.children.back()].centre;
  for (std::size_t column = first; column <= last; ++column) bar[column] = "─";
  for (const std::size_t child : box.children) bar[layout.boxes[child].centre] = "┬";
  bar[box.centre] = bar[box.centre] == "┬" ? "┼" : "┴";
  bar[first] = box.centre == first ? "├" : "┌";
  bar[last] = first == last ? "│" : "┐";
}

/// A stem passes in front of the bars that it crosses.
void draw_stems(const Layout& layout, const Layout::Box& box, std::vector<Cells>& lines) {
  for (const std::size_t index : box.children) {
    const Layout::Box& child = layout.boxes[index];
    for (std::size_t line = 2 * box.row + 2; line < 2 * child.row; ++line) {
      lines[line][child.centre] = "│";
    }
  }
}

std::string top_down(const Layout& layout) {
  std::vector<Cells> lines(2 * layout.rows - 1, Cells(layout.columns, " "));
  for (const Layout::Box& box : layout.boxes) {
    Cells& line = lines[2 * box.row];
    for (std::size_t i = 0; i < box.width; ++i) line[box.left() + i] = "";
    line[box.left()] = box.label;
    if (!box.is_word) draw_branches(layout, box, lines);
  }
  for (const Layout::Box& box : layout.boxes) draw_stems(layout, box, lines);
  std::string text;
  for (const Cells& line : lines) {
    poll_budget(1 + line.size() / 16);
    for (const std::string_view cell : line) text += cell;
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

/// A node a line; a lone word stays on the line of its parent.
std::string outline(const Layout& layout) {
  struct Entry {
    std::size_t box;
    std::string branch;  // before its own label
    std::string indent;  // before the lines below it
  };
  std::string text;
  for (std::vector<Entry> todo{{0, "", ""}}; !todo.empty();) {
    const Entry entry = std::move(todo.back());
    todo.pop_back();
    const Layout::Box& box = layout.boxes[entry.box];
    text += entry.branch + box.label;
    if (box.children.size() == 1 && layout.boxes[box.children.front()].is_word) {
      text += " ─ " + layout.boxes[box.children.front()].label + '\n';
      continue;
    }
    text += '\n';
    for (auto child = box.children.rbegin(); child != box.children.rend(); ++child) {
      const bool last = child == box.children.rbegin();
      todo.push_back(
          {*child, entry.indent + (last ? "└─ " : "├─ "), entry.indent + (last ? "   " : "│  ")});
    }
  }
  return text;
}

}  // namespace

std::string pretty(const Labels& labels, const Tree& tree, std::size_t columns) {
  if (tree.size() > limits::drawn_nodes) return visible(brackets(labels, tree)) + '\n';
  const Layout layout(labels, tree);
  return layout.columns <= columns ? top_down(layout) : outline(layout);
}

}  // namespace troupe::detail
