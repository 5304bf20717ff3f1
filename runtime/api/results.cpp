// The public `Tree` and `Forest`.

#include "grammar/forest/enumerator.hpp"
#include "grammar/render/brackets.hpp"
#include "runtime/api/access.hpp"

namespace troupe {

using detail::Access;

troupe::Tree Access::tree(SharedLanguage language, detail::Tree nodes) {
  std::vector<std::size_t> ends(nodes.size());
  for (std::size_t i = nodes.size(); i-- > 0;) {
    ends[i] = i + 1;
    while (ends[i] < nodes.size() && nodes[ends[i]].depth > nodes[i].depth) ends[i] = ends[ends[i]];
  }
  troupe::Tree tree;
  tree.data_ = std::make_shared<troupe::Tree::Data>(
      troupe::Tree::Data{std::move(language), std::move(nodes), std::move(ends), {}});
  return tree;
}

troupe::Tree Access::word(std::string text, std::uint32_t at) {
  const TreeNode node{none<Symbol>, none<RuleId>, at, at + 1, {}, 0};
  troupe::Tree tree;
  tree.data_ = std::make_shared<troupe::Tree::Data>(
      troupe::Tree::Data{nullptr, {node}, {1}, std::move(text)});
  return tree;
}

troupe::Forest Access::forest(SharedLanguage language, detail::Forest forest, std::string count) {
  troupe::Forest handle;
  handle.data_ = std::make_shared<troupe::Forest::Data>(
      troupe::Forest::Data{std::move(language), std::move(forest), std::move(count)});
  return handle;
}

const std::string& Tree::label() const {
  return data_->language ? data_->language->grammar.name(data_->nodes[index_].symbol) : data_->word;
}

bool Tree::is_word() const { return data_->nodes[index_].is_word(); }
std::size_t Tree::from() const { return data_->nodes[index_].from; }
std::size_t Tree::to() const { return data_->nodes[index_].to; }

std::vector<Tree> Tree::children() const {
  std::vector<Tree> children;
  for (std::size_t child = index_ + 1; child < data_->ends[index_]; child = data_->ends[child]) {
    children.emplace_back(*this).index_ = child;
  }
  return children;
}

std::string Tree::str() const {
  if (is_word()) return detail::bracketed_word(label());
  return brackets(data_->language->grammar,
                  std::span(data_->nodes).subspan(index_, data_->ends[index_] - index_));
}

const std::string& Forest::count() const { return data_->count; }

std::vector<Tree> Forest::trees(std::size_t most) const {
  std::vector<Tree> trees;
  for (detail::Tree& tree : first_trees(data_->forest, data_->count, most)) {
    trees.push_back(Access::tree(data_->language, std::move(tree)));
  }
  return trees;
}

}  // namespace troupe
