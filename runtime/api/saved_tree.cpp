// `Tree::save` and `Tree::restore`. A restored tree has a grammar of its own that has just its
// labels, so everything that reads or draws a tree takes it too.
//
// The bytes are protobuf's varints, and strings after their lengths, in the order of `TreeWriter`.
// Users store them, so a change needs a new version beside this one. Tested in
// tests/runtime/api/sources_test.cpp.

#include <google/protobuf/io/coded_stream.h>

#include <bit>
#include <climits>

#include "grammar/model/builder.hpp"
#include "runtime/api/handles.hpp"
#include "runtime/api/tree_data.hpp"

namespace troupe::detail {
namespace {

constexpr std::string_view saved_tree_mark = "troupe tree";
constexpr std::uint64_t saved_tree_version = 1;

enum class SavedKind : std::uint8_t { phrase, word, error };

class TreeWriter {
 public:
  TreeWriter(const TreeData& tree, std::size_t root)
      : tree_(tree), labels_(tree.labels()), root_(root), origin_(tree.extent(root).first) {}

  std::string write() && {
    put(saved_tree_mark);
    put(saved_tree_version);
    put(static_cast<std::uint64_t>(labels_.grammar.kind() != GrammarKind::cfg));
    put(static_cast<std::uint64_t>(tree_.input->has_text()));
    put(tree_.text(root_));
    put(origin_);
    put(tree_.locate(origin_).line);
    put(tree_.locate(origin_).column);
    const std::size_t end = tree_.end_of(root_);
    put(end - root_);
    for (std::size_t index = root_; index < end; ++index) put_node(index);
    for (std::size_t tag = 0; tag < tree_.tags.size(); ++tag) {
      const auto& [node, text, words] = tree_.tags[tag];
      if (node < root_ || node >= end) continue;
      put(node - root_);
      put(text);
      put_place(words, tree_.tag_extent(tag));
    }
    return std::move(bytes_);
  }

 private:
  void put(std::uint64_t number) {
    std::array<std::uint8_t, 10> buffer{};
    using google::protobuf::io::CodedOutputStream;
    bytes_.append(buffer.data(), CodedOutputStream::WriteVarint64ToArray(number, buffer.data()));
  }
  void put(std::string_view text) {
    put(text.size());
    bytes_ += text;
  }
  void put_real(double number) { put(std::bit_cast<std::uint64_t>(number)); }

  void put_place(Span words, TreeData::Extent bytes) {
    put(words.from);
    put(words.to);
    put(bytes.first - origin_);
    put(bytes.second - bytes.first);
  }

  void put_node(std::size_t index) {
    poll_budget();
    const TreeNode& node = tree_.nodes[index];
    const SavedKind phrase = node.is_error() ? SavedKind::error : SavedKind::phrase;
    put(raw(node.is_word() ? SavedKind::word : phrase));
    put(node.depth - tree_.nodes[root_].depth);
    put(tree_.label(node));
    put_place({node.from, node.to}, tree_.extent(index));
    put_real(tree_.own_log_weight(node));
    if (node.is_word())
      return put(labels_.grammar.kind() == GrammarKind::cfg ? 0 : raw(node.value));
    put(tree_.rule_line(index));
    // A value is written where its number first stands.
    const auto [entry, fresh] = numbers_.try_emplace(node.value, numbers_.size());
    put(entry->second);
    if (fresh) put_value(node);
  }

  void put_value(const TreeNode& node) {
    const Value value = tree_.value(node);
    put(value.index());
    if (const auto* const whole = std::get_if<std::int64_t>(&value))
      put(static_cast<std::uint64_t>(*whole));
    if (const auto* const real = std::get_if<double>(&value)) put_real(*real);
    if (const auto* const text = std::get_if<std::string>(&value)) put(*text);
    put(tree_.category(node));
    put(tree_.features(node));
    put(labels_.short_category(node));
    const std::vector<std::string> lines = labels_.category_lines(node);
    put(lines.size());
    for (const std::string& line : lines) put(line);
  }

  const TreeData& tree_;
  const Labels labels_;
  std::size_t root_;
  std::size_t origin_;
  std::map<ValueId, std::size_t> numbers_;
  std::string bytes_;
};

class TreeReader {
 public:
  explicit TreeReader(std::string_view bytes)
      : stream_(reinterpret_cast<const std::uint8_t*>(bytes.data()),
                static_cast<int>(std::min<std::size_t>(bytes.size(), INT_MAX))) {}

  troupe::Tree read() && {
    require(text() == saved_tree_mark);
    if (number() != saved_tree_version)
      throw Error("the tree was saved by a later release of Troupe; restore it with that one");
    const bool numbers_words = number(1) == 1;
    const auto kind = number(1) == 1 ? ParsedInput::Kind::sentence : ParsedInput::Kind::lattice;
    sentence_.text = text();
    parts_.origin = number(INT64_MAX);
    parts_.place.line = number();
    parts_.place.column = number();
    for (std::uint64_t left = number(); left > 0; --left) read_node();
    require(!nodes_.empty());
    while (stream_.BytesUntilLimit() > 0) read_tag();
    const auto grammar = grammar_of_labels(numbers_words);
    return Access::tree(std::make_shared<ParsedInput>(grammar, std::move(sentence_), kind),
                        std::move(nodes_), std::move(parts_));
  }

 private:
  static void require(bool holds) {
    if (!holds) throw Error("these bytes are no saved tree, or one that is damaged");
  }

  std::uint64_t number(std::uint64_t most = UINT64_MAX) {
    std::uint64_t found = 0;
    require(stream_.ReadVarint64(&found) && found <= most);
    return found;
  }
  std::uint32_t position() { return static_cast<std::uint32_t>(number(UINT32_MAX)); }
  double real() { return std::bit_cast<double>(number()); }
  std::string text() {
    std::string found;
    require(stream_.ReadString(&found, static_cast<int>(number(INT_MAX))));
    return found;
  }
  /// One that the renderers read character by character.
  std::string label() {
    std::string found = text();
    require(is_utf8(found));
    return found;
  }

  Span read_place(std::vector<TreeData::Extent>& extents) {
    const Span words{position(), position()};
    const std::size_t start = number(sentence_.text.size());
    const std::size_t end = start + number(sentence_.text.size() - start);
    extents.emplace_back(parts_.origin + start, parts_.origin + end);
    return words;
  }

  void read_node() {
    poll_budget();
    const auto kind = static_cast<SavedKind>(number(raw(SavedKind::error)));
    const std::uint32_t depth = position();
    require(nodes_.empty()
                ? depth == 0
                : depth > 0 && depth <= nodes_.back().depth + (nodes_.back().is_word() ? 0 : 1));
    // Until there is a grammar, a node's symbol is the number of its label.
    auto& labels = kind == SavedKind::word ? words_ : names_;
    const Symbol symbol = labels.try_emplace(label(), id_at<Symbol>(labels.size())).first->second;
    const Span words = read_place(parts_.extents);
    TreeNode node{symbol, none<RuleId>, words.from, words.to, {}, depth, real()};
    parts_.rule_lines.push_back(kind == SavedKind::word ? 0 : position());
    if (kind == SavedKind::word) {
      node.value = id_at<ValueId>(position());
    } else {
      node.rule = kind == SavedKind::error ? error_rule : RuleId();
      node.value = id_at<ValueId>(number(parts_.values.size()));
      if (raw(node.value) == parts_.values.size()) read_value();
    }
    nodes_.push_back(node);
  }

  void read_value() {
    Value& value = parts_.values.emplace_back();
    const std::uint64_t alternative = number(3);
    if (alternative == 1) value = static_cast<std::int64_t>(number());
    if (alternative == 2) value = real();
    if (alternative == 3) value = text();
    // One by one: Clang 14 frees a wrong pointer if a braced list of these throws halfway.
    CategoryTexts& category = parts_.categories.emplace_back();
    for (std::string* const part : {&category.nltk, &category.json, &category.brief})
      *part = label();
    for (std::uint64_t left = number(); left > 0; --left) category.lines.push_back(label());
    require(category.brief.empty() == category.lines.empty());
  }

  void read_tag() {
    const std::size_t node = number(nodes_.size() - 1);
    const std::string& text = parts_.tag_texts.emplace_back(label());
    parts_.tags.push_back({node, text, read_place(parts_.tag_extents)});
  }

  /// It has one rule, of weight 1. If that is a shuffle, the renderers number the words.
  std::shared_ptr<const LoadedGrammar> grammar_of_labels(bool numbers_words) {
    GrammarBuilder builder("<saved tree>");
    const Symbol start = builder.nonterminal("S", 1);
    for (const auto& entry : names_) builder.nonterminal(entry.first, 1);
    for (const auto& entry : words_) builder.word(entry.first, 1);
    builder.add({.left = start, .right = {start, start}, .line = 1, .shuffle = numbers_words});
    const auto loaded = std::make_shared<LoadedGrammar>();
    loaded->language = std::make_shared<Language>(std::move(builder).finish({}));

    const Grammar& grammar = loaded->language->grammar;
    Table<Symbol, Symbol> names(names_.size());
    Table<Symbol, Symbol> words(words_.size());
    for (const auto& [name, own] : names_) names[own] = grammar.find_nonterminal(name).value();
    for (const auto& [word, own] : words_) words[own] = grammar.find_word(word).value();
    for (TreeNode& node : nodes_) node.symbol = (node.is_word() ? words : names)[node.symbol];
    return loaded;
  }

  google::protobuf::io::CodedInputStream stream_;
  Sentence sentence_{.tokens = Tokens::words, .normalised = true};
  std::map<std::string, Symbol> names_;
  std::map<std::string, Symbol> words_;
  Tree nodes_;
  RestoredParts parts_;
};

}  // namespace
}  // namespace troupe::detail

std::string troupe::Tree::save() const {
  const auto [data, root] = detail::Access::data(*this);
  const detail::ScopedBudget budget(data.input->limits());
  return detail::TreeWriter(data, root).write();
}

troupe::Tree troupe::Tree::restore(std::string_view bytes) {
  return detail::TreeReader(bytes).read();
}
