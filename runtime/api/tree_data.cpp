#include "runtime/api/tree_data.hpp"

#include <cmath>

namespace troupe::detail {

TreeData::TreeData(std::shared_ptr<const ParsedInput> parsed, Tree found, const Forest& forest)
    : input(std::move(parsed)), nodes(std::move(found)), values(forest.values) {
  if (input->cuts() != nullptr) {
    number_words();
  } else {
    scores = forest.scores;
  }
  if (input->recovered() != nullptr) nodes = repaired_tree(nodes, input->recovered()->edits);
  if (input->language().grammar.has_shapes()) tags = shape_tree(input->language().grammar, nodes);
}

TreeData::TreeData(std::shared_ptr<const ParsedInput> parsed, Tree saved, RestoredParts parts)
    : input(std::move(parsed)),
      nodes(std::move(saved)),
      tags(std::move(parts.tags)),
      restored_(std::make_unique<const RestoredParts>(std::move(parts))) {}

/// In a lattice, a word's place is its arc, and a phrase lies between states.
void TreeData::number_words() {
  std::vector<TreeNode*> open;
  const auto count = [&] { return static_cast<std::uint32_t>(own_words_.size()); };
  for (TreeNode& node : nodes) {
    for (; open.size() > node.depth; open.pop_back()) open.back()->to = count();
    open.push_back(&node);
    const std::uint32_t arc = std::exchange(node.from, count());
    if (node.is_word()) own_words_.push_back(input->cuts()->found.arc_words[arc]);
  }
  for (TreeNode* const node : open) node->to = count();
}

std::size_t TreeData::end_of(std::size_t index) const {
  if (index == 0) return nodes.size();
  return ends_.get([&] {
    std::vector<std::size_t> all(nodes.size());
    for (std::size_t i = nodes.size(); i-- > 0;) {
      all[i] = i + 1;
      while (all[i] < nodes.size() && nodes[all[i]].depth > nodes[i].depth) all[i] = all[all[i]];
    }
    return all;
  })[index];
}

Labels TreeData::labels() const {
  Labels own =
      input->cuts() != nullptr ? Labels(input->language().grammar, own_words_) : input->labels();
  own.values = values.get();
  if (restored_) own.categories = restored_->categories;
  return own;
}

std::string TreeData::category(const TreeNode& node) const {
  if (!values && !restored_) return {};
  return labels().written(node, features::nltk_text, &CategoryTexts::nltk);
}

std::string TreeData::features(const TreeNode& node) const {
  if (!values && !restored_) return {};
  return labels().written(node, features::json_features, &CategoryTexts::json);
}

const std::string& TreeData::label(const TreeNode& node) const {
  static const std::string* const error =
      new std::string(error_label);  // it outlasts other statics
  const Grammar& grammar = input->language().grammar;
  if (node.is_error()) return *error;
  if (node.is_missing()) return grammar.word_label(node.symbol);
  if (!node.is_word())
    return grammar.has_shapes() ? grammar.label(node.rule) : grammar.name(node.symbol);
  if (input->cuts() == nullptr) return input->label(node);
  return own_strings_.get(
      [&] { return std::vector<std::string>(own_words_.begin(), own_words_.end()); })[node.from];
}

Value TreeData::value(const TreeNode& node) const {
  if (node.is_word()) return label(node);
  if (restored_) return restored_->values[raw(node.value)];
  return values ? (*values)[node.value] : Value();
}

double TreeData::own_log_weight(const TreeNode& node) const {
  if (node.is_word()) return scores ? node.hidden_log + (*scores)[node.from] : node.hidden_log;
  if (node.is_error()) return 0;
  return node.hidden_log + std::log(input->language().grammar.rule(node.rule).weight);
}

std::size_t TreeData::rule_line(std::size_t index) const {
  if (restored_) return restored_->rule_lines[index];
  const TreeNode& node = nodes[index];
  return node.is_word() || node.is_error() ? 0 : input->language().grammar.rule(node.rule).line;
}

std::string_view TreeData::text(std::size_t index) const {
  if (!input->has_text()) return {};
  const auto [start, end] = extent(index);
  return input->positions().typed().substr(start - (restored_ ? restored_->origin : 0),
                                           end - start);
}

/// What has no words lies at the end of the word before it, unless that is outside its parent.
TreeData::Extent TreeData::extent_within(Span span, Extent outer) const {
  const std::vector<std::string_view>& words =
      input->cuts() != nullptr ? own_words_ : input->words();
  const auto of_word = [&](std::size_t index) { return input->extent_of(words[index], index); };
  if (span.from < span.to) return {of_word(span.from).first, of_word(span.to - 1).second};
  const std::size_t at =
      std::clamp(span.from == 0 ? 0 : of_word(span.from - 1).second, outer.first, outer.second);
  return {at, at};
}

TreeData::Extent TreeData::extent(std::size_t index) const {
  if (!input->has_text()) return {};
  if (restored_) return restored_->extents[index];
  return extents_.get([&] {
    std::vector<Extent> all;
    all.reserve(nodes.size());
    std::vector<Extent> ancestors{{0, SIZE_MAX}};
    for (const TreeNode& node : nodes) {
      poll_budget();
      ancestors.resize(node.depth + 1);
      all.push_back(extent_within({node.from, node.to}, ancestors.back()));
      ancestors.push_back(all.back());
    }
    return all;
  })[index];
}

TreeData::Extent TreeData::tag_extent(std::size_t tag) const {
  if (restored_) return restored_->tag_extents[tag];
  return input->has_text() ? extent_within(tags[tag].words, extent(tags[tag].node)) : Extent();
}

TextPositions::LineColumn TreeData::locate(std::size_t offset) const {
  if (!input->has_text()) return {0, 0};
  const auto first = restored_ ? restored_->place : TextPositions::LineColumn{input->sentence.line};
  const auto [line, column] =
      input->positions().locate(offset - (restored_ ? restored_->origin : 0));
  return {first.line + line - 1, line == 1 ? first.column + column - 1 : column};
}

std::span<const std::size_t> TreeData::tags_of(std::size_t index) const {
  if (tags.empty()) return {};
  return tags_by_node_.get([&] {
    Lists<std::size_t, std::size_t>::Pairs pairs;
    for (const TreeTag& tag : tags) pairs.emplace_back(tag.node, pairs.size());
    return Lists<std::size_t, std::size_t>(nodes.size(), pairs);
  })[index];
}

}  // namespace troupe::detail
