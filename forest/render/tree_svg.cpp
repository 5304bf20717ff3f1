#include "forest/render/tree_svg.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/limits.hpp"
#include "base/text/escape.hpp"
#include "base/text/unicode.hpp"
#include "forest/render/layout.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

// In pixels. A monospace letter is 0.6 of the font's size wide.
constexpr std::size_t font_size = 15;
constexpr std::size_t cell = 9;
constexpr std::size_t row_height = 46;
constexpr std::size_t feature_size = 13;
constexpr std::size_t feature_height = 16;
constexpr std::size_t margin = 16;

void check_size(const Tree& tree) {
  if (tree.size() <= limits::drawn_nodes) return;
  throw LimitError(fmt::format("a tree of {} nodes is past the limit of {} for a picture",
                               tree.size(), limits::drawn_nodes));
}

}  // namespace

void TreeSvg::add_caption(std::string_view text) {
  if (body_.size() > most_bytes_) {
    throw LimitError(fmt::format("the picture is at its limit of {} MiB", most_bytes_ >> 20U));
  }
  body_ +=
      fmt::format("<text y=\"{}\" fill=\"#555\">{}</text>\n", height_ + font_size, xml_text(text));
  width_ = std::max(width_, display_width(visible(text)) * cell);
  height_ += 2 * font_size;
}

void TreeSvg::add_tree(std::string_view caption, const Labels& labels, const Tree& tree) {
  check_size(tree);
  add_caption(caption);
  add_tree(labels, tree, nullptr);
}

void TreeSvg::add_tree(const Labels& labels, const Tree& tree, const Annotation& annotation) {
  check_size(tree);
  const Layout layout(labels, tree, Layout::Features::below_label);
  // Each row is as high as its label with the most features.
  std::vector<std::size_t> tops(layout.rows + 1);
  for (const Layout::Box& box : layout.boxes)
    tops[box.row + 1] =
        std::max(tops[box.row + 1], row_height + box.features.size() * feature_height);
  for (std::size_t row = 1; row < tops.size(); ++row)
    tops[row] = tops[row - 1] + std::max(tops[row], row_height);
  const auto x = [](const Layout::Box& box) { return box.centre * cell + cell / 2; };
  const auto y = [&](const Layout::Box& box) { return height_ + tops[box.row] + font_size; };
  std::string branches;
  std::string stems;
  body_ += "<g text-anchor=\"middle\">\n";
  for (const Layout::Box& box : layout.boxes) {
    const bool is_annotated = annotation && box.node < tree.size();
    if (is_annotated) {
      // The box is a little wider than the labels, and narrower than the gap to the next.
      body_ += fmt::format(
          "<g{}><rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"4\" fill=\"none\"/>\n",
          annotation(box.node),
          static_cast<double>(x(box)) - static_cast<double>(box.width * cell + 8) / 2,
          y(box) - font_size, box.width * cell + 8,
          font_size + 6 + box.features.size() * feature_height);
    }
    body_ += fmt::format("<text x=\"{}\" y=\"{}\" {}>{}</text>\n", x(box), y(box),
                         box.is_word ? R"(fill="#111")" : R"(fill="#1a4f8b" font-weight="bold")",
                         xml_text(box.label));
    std::size_t bottom = y(box);
    for (const std::string& line : box.features) {
      body_ += fmt::format("<text x=\"{}\" y=\"{}\" font-size=\"{}\" fill=\"#444\">{}</text>\n",
                           x(box), bottom += feature_height, feature_size, xml_text(line));
    }
    if (is_annotated) body_ += "</g>\n";
    const std::size_t fork = height_ + tops[box.row + 1] - row_height + font_size + 6;
    if (bottom + 6 < fork && !box.is_word)
      branches += fmt::format("M{} {}V{}", x(box), bottom + 6, fork);
    for (const std::size_t index : box.children) {
      const Layout::Box& child = layout.boxes[index];
      if (layout.crossing) {
        branches += fmt::format("M{} {}v12H{}v6", x(box), y(box) + 6, x(child));
        stems += fmt::format("M{} {}V{}", x(child), y(box) + 24, y(child) - font_size);
        continue;
      }
      // Down one row on a slant, then straight, so that no branch crosses a label.
      branches += fmt::format("M{} {}L{} {}V{}", x(box), fork, x(child),
                              height_ + tops[box.row + 1], y(child) - font_size);
    }
  }
  body_ += fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"#777\"/>\n", branches);
  if (layout.crossing) {
    // A white edge lifts each stem off the bars that it crosses.
    body_ += fmt::format(
        "<path d=\"{0}\" stroke=\"white\" stroke-width=\"9\"/>\n"
        "<path d=\"{0}\" stroke=\"#777\"/>\n",
        stems);
  }
  body_ += "</g>\n";
  width_ = std::max(width_, layout.columns * cell);
  height_ += tops.back();
}

std::string TreeSvg::svg() const {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" "
      "viewBox=\"0 0 {0} {1}\" font-family=\"monospace\" font-size=\"{2}\">\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"white\"/>\n"
      "<g transform=\"translate({3} {3})\">\n{4}</g>\n</svg>\n",
      width_ + 2 * margin, height_ + 2 * margin, font_size, margin, body_);
}

}  // namespace troupe::detail
