// The public `Tree` and `Forest`.

#include <cmath>

#include "forest/model/values.hpp"
#include "forest/render/brackets.hpp"
#include "runtime/api/access.hpp"

namespace troupe {

using detail::Access;

troupe::Tree Access::tree(SharedOrigin origin, detail::Tree nodes,
                          std::shared_ptr<const Values> values) {
  std::vector<std::size_t> ends(nodes.size());
  for (std::size_t i = nodes.size(); i-- > 0;) {
    ends[i] = i + 1;
    while (ends[i] < nodes.size() && nodes[ends[i]].depth > nodes[i].depth) ends[i] = ends[ends[i]];
  }
  troupe::Tree tree;
  tree.data_ = std::make_shared<troupe::Tree::Data>(
      troupe::Tree::Data{std::move(origin), std::move(nodes), std::move(values), std::move(ends)});
  return tree;
}

troupe::Forest Access::forest(SharedOrigin origin, detail::Forest forest, std::string count,
                              std::shared_ptr<StoredChart> chart) {
  troupe::Forest handle;
  auto data = std::make_shared<troupe::Forest::Data>();
  data->origin = std::move(origin);
  data->forest = std::move(forest);
  data->chart = std::move(chart);
  data->count = std::move(count);
  handle.data_ = std::move(data);
  return handle;
}

std::vector<troupe::Tree> Access::trees(const troupe::Forest::Data& forest, const Demand& demand) {
  std::vector<troupe::Tree> trees;
  for (detail::Tree& nodes : forest.answer(demand).trees)
    trees.push_back(tree(forest.origin, std::move(nodes), forest.forest.values));
  return trees;
}

const std::string& Tree::label() const {
  const auto& [language, words, views] = *data_->origin;
  return is_word() && !words.empty() ? words[from()]
                                     : language->grammar.name(data_->nodes[index_].symbol);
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

Value Tree::value() const {
  if (is_word()) return label();
  return data_->values ? (*data_->values)[data_->nodes[index_].value] : Value();
}

double Tree::log_weight() const {
  double sum = 0;
  for (std::size_t i = index_; i < data_->ends[index_]; ++i) {
    const detail::TreeNode& node = data_->nodes[i];
    if (!node.is_word())
      sum += node.hidden_log + std::log(data_->origin->language->grammar.rule(node.rule).weight);
  }
  return sum;
}

std::string Tree::str() const {
  if (is_word()) return detail::bracketed_word(label());
  return brackets({data_->origin->language->grammar, data_->origin->views},
                  std::span(data_->nodes).subspan(index_, data_->ends[index_] - index_));
}

detail::Extract Forest::Data::answer(const detail::Demand& demand) const {
  if (chart) return chart->answer(demand);
  detail::Extract extract{count};
  if (demand.total_weight) extract.total_weight = total_weight(origin->language->grammar, forest);
  select_trees(origin->language->grammar, forest, demand, extract);
  return extract;
}

const std::string& Forest::count() const {
  const std::lock_guard guard(data_->counting);
  if (data_->count.empty()) data_->count = data_->answer(detail::Demand::count_only()).count;
  return data_->count;
}

std::vector<Tree> Forest::trees(std::size_t most) const {
  return Access::trees(*data_, {detail::Demand::Trees::first, most, false});
}

std::vector<Tree> Forest::best(std::size_t most) const {
  return Access::trees(*data_, {detail::Demand::Trees::best, most, false});
}

double Forest::log_weight() const {
  const detail::TotalWeight total =
      data_->answer({detail::Demand::Trees::none, 0, false, true}).total_weight.value();
  if (!total.diverges) return total.log;
  throw Error("the total weight diverges on the cycles of " + *total.diverges);
}

}  // namespace troupe
