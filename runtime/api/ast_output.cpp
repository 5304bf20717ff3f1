// A public `Tree` as JSON objects. docs/text.md lists the keys.

#include <fmt/compile.h>

#include "base/text/json.hpp"
#include "runtime/api/handles.hpp"
#include "runtime/api/tree_data.hpp"

namespace troupe {
namespace {

class AstWriter {
 public:
  AstWriter(const detail::TreeData& tree, const Sink& sink) : tree_(tree), sink_(sink) {}

  void write(std::size_t root) {
    constexpr std::size_t chunk_bytes = 1 << 16;
    const std::uint32_t top = tree_.nodes[root].depth;
    std::uint32_t open = top;
    bool first = true;
    for (std::size_t index = root, end = tree_.end_of(root); index < end; ++index) {
      const detail::TreeNode& node = tree_.nodes[index];
      for (; open > node.depth; --open, first = false) text_ += "]}";
      if (!first) text_ += ',';
      write_fields(index);
      first = !node.is_word();
      text_ += node.is_word() ? "}" : R"(,"children":[)";
      if (!node.is_word()) ++open;
      if (text_.size() < chunk_bytes) continue;
      sink_(text_);
      text_.clear();
    }
    for (; open > top; --open) text_ += "]}";
    sink_(text_);
  }

 private:
  void write_fields(std::size_t index) {
    const detail::TreeNode& node = tree_.nodes[index];
    const bool placed = tree_.input->has_text();
    const auto [start, end] = tree_.extent(index);
    text_ += node.is_word() ? R"({"text":)" : R"({"label":)";
    detail::append_json_string(text_, placed && node.is_word() && !node.is_missing()
                                          ? tree_.text(index)
                                          : std::string_view(tree_.label(node)));
    if (node.is_missing()) text_ += R"(,"missing":true)";
    if (const std::string features = tree_.features(node); !features.empty())
      text_.append(R"(,"features":)").append(features);
    write_place({node.from, node.to}, {start, end});
    if (const auto [line, column] = tree_.locate(start); placed)
      fmt::format_to(std::back_inserter(text_), FMT_COMPILE(R"(,"line":{},"column":{})"), line,
                     column);

    const char* before = R"(,"tags":[{"tag":)";
    for (const std::size_t tag : tree_.tags_of(index)) {
      text_ += std::exchange(before, R"(},{"tag":)");
      detail::append_json_string(text_, tree_.tags[tag].text);
      write_place(tree_.tags[tag].words, tree_.tag_extent(tag));
    }
    if (!tree_.tags_of(index).empty()) text_ += "}]";
  }

  void write_place(detail::Span words, detail::TreeData::Extent bytes) {
    const auto out = std::back_inserter(text_);
    fmt::format_to(out, FMT_COMPILE(R"(,"from":{},"to":{})"), words.from, words.to);
    if (tree_.input->has_text())
      fmt::format_to(out, FMT_COMPILE(R"(,"start":{},"end":{})"), bytes.first, bytes.second);
  }

  const detail::TreeData& tree_;
  const Sink& sink_;
  std::string text_;
};

}  // namespace

void write_ast(const Tree& tree, const Sink& sink) {
  const auto [data, root] = detail::Access::data(tree);
  {
    // The rest is as quick as the sink, which may wait for its reader.
    const detail::ScopedBudget budget(data.input->limits());
    data.locate(data.extent(root).first);
  }
  AstWriter(data, sink).write(root);
}

}  // namespace troupe
