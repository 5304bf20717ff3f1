// The public `Tree`.

#include "forest/model/values.hpp"
#include "forest/render/brackets.hpp"
#include "runtime/api/handles.hpp"
#include "runtime/api/tree_data.hpp"

namespace troupe {

struct Tree::Data : detail::TreeData {
  using TreeData::TreeData;
};

troupe::Tree detail::Access::tree(std::shared_ptr<const ParsedInput> input, Tree nodes,
                                  const Forest& forest) {
  troupe::Tree tree;
  tree.data_ = std::make_shared<troupe::Tree::Data>(std::move(input), std::move(nodes), forest);
  return tree;
}

troupe::Tree detail::Access::tree(std::shared_ptr<const ParsedInput> input, Tree nodes,
                                  RestoredParts parts) {
  troupe::Tree tree;
  tree.data_ =
      std::make_shared<troupe::Tree::Data>(std::move(input), std::move(nodes), std::move(parts));
  return tree;
}

std::vector<troupe::Tree> detail::Access::pieces(const std::shared_ptr<const ParsedInput>& input,
                                                 const std::vector<Piece>& pieces,
                                                 const Forest& forest) {
  std::vector<troupe::Tree> trees;
  for (const auto& [from, nodes] : pieces) {
    const TreeNode word{none<Symbol>, none<RuleId>, from, from + 1, {}, 0};
    trees.push_back(tree(input, nodes.empty() ? Tree{word} : nodes, forest));
  }
  return trees;
}

std::pair<detail::Labels, std::shared_ptr<const detail::Tree>> detail::Access::nodes(
    const troupe::Tree& tree) {
  const troupe::Tree::Data& data = *tree.data_;
  if (tree.index_ == 0) return {data.labels(), {tree.data_, &data.nodes}};
  const auto part = data.subtree(tree.index_);
  auto copy = std::make_shared<Tree>(part.begin(), part.end());
  for (TreeNode& node : *copy) node.depth -= part.front().depth;
  return {data.labels(), std::move(copy)};
}

const detail::Budget::Limits& detail::Access::limits(const troupe::Tree& tree) {
  return tree.data_->input->limits();
}

std::pair<const detail::TreeData&, std::size_t> detail::Access::data(const troupe::Tree& tree) {
  return {*tree.data_, tree.index_};
}

const std::string& Tree::label() const { return data_->label(data_->nodes[index_]); }
bool Tree::is_word() const { return data_->nodes[index_].is_word(); }
bool Tree::is_error() const { return data_->nodes[index_].is_error(); }
bool Tree::is_missing() const { return data_->nodes[index_].is_missing(); }
std::size_t Tree::from() const { return data_->nodes[index_].from; }
std::size_t Tree::to() const { return data_->nodes[index_].to; }
std::size_t Tree::start() const { return data_->extent(index_).first; }
std::size_t Tree::end() const { return data_->extent(index_).second; }
std::size_t Tree::line() const { return data_->locate(start()).line; }
std::size_t Tree::column() const { return data_->locate(start()).column; }
std::string_view Tree::text() const { return data_->text(index_); }
std::size_t Tree::rule_line() const { return data_->rule_line(index_); }

std::vector<Tree> Tree::children() const {
  std::vector<Tree> children;
  for (std::size_t child = index_ + 1; child < data_->end_of(index_); child = data_->end_of(child))
    children.emplace_back(*this).index_ = child;
  return children;
}

std::vector<Tag> Tree::tags(bool with_descendants) const {
  if (data_->tags.empty()) return {};
  std::vector<std::size_t> found;
  const std::size_t last = with_descendants ? data_->end_of(index_) : index_ + 1;
  for (std::size_t node = index_; node < last; ++node)
    std::ranges::copy(data_->tags_of(node), std::back_inserter(found));
  std::ranges::sort(found);
  std::vector<Tag> tags;
  for (const std::size_t index : found) {
    const auto& [node, text, words] = data_->tags[index];
    const auto [first, end] = data_->tag_extent(index);
    tags.push_back({std::string(text), words.from, words.to, first, end});
  }
  return tags;
}

Value Tree::value() const { return data_->value(data_->nodes[index_]); }
std::string Tree::category() const { return data_->category(data_->nodes[index_]); }
std::string Tree::features() const { return data_->features(data_->nodes[index_]); }

double Tree::log_weight() const {
  double sum = 0;
  for (const detail::TreeNode& node : data_->subtree(index_)) sum += data_->own_log_weight(node);
  return sum;
}

std::string Tree::str() const {
  if (is_word() && !is_missing()) return detail::bracketed_word(label());
  // The limits are spared their small cost where the tree is small too.
  std::optional<detail::ScopedBudget> budget;
  if (data_->nodes.size() > 256 || data_->input->language().grammar.features() != nullptr)
    budget.emplace(data_->input->limits());
  return brackets(data_->labels(), data_->subtree(index_));
}

}  // namespace troupe
