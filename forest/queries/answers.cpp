#include "forest/queries/answers.hpp"

#include "base/limits/budget.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/enumerator.hpp"
#include "forest/queries/ranker.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail {

Demand Demand::within_limits(std::size_t length) const {
  if ((trees != Trees::first && trees != Trees::best) || most == 1) return *this;
  // A tree has at least about two nodes for each word.
  if (most == 0 || most > limits::extracted_nodes / 2 / (length + 1)) return {};
  Demand bounded = *this;
  bounded.most_nodes = limits::extracted_nodes;
  return bounded;
}

void select_trees(const Grammar& grammar, const Forest& forest, const Demand& demand,
                  Extract& extract) {
  extract.trees.clear();
  extract.log_weights.clear();
  std::size_t nodes = 0;
  const auto take = [&](const Tree* tree) {
    if (tree == nullptr) return false;
    extract.overflows = (nodes += tree->size()) > demand.most_nodes;
    if (extract.overflows) return false;
    extract.trees.push_back(*tree);
    if (extract.trees.size() % 32 == 0) check_budget();
    return true;
  };
  if (demand.trees == Demand::Trees::best) {
    Ranker ranker(grammar, forest);
    while (extract.trees.size() < demand.most && take(ranker.next()))
      extract.log_weights.push_back(ranker.log_weight());
  } else if (demand.trees == Demand::Trees::first) {
    Enumerator enumerator(
        grammar, forest,
        cycles_for(extract.count.empty() ? infinite_count : extract.count, demand.most));
    while ((demand.most == 0 || extract.trees.size() < demand.most) && take(enumerator.next())) {
    }
  }
}

Extract extract_from(const Grammar& grammar, const Forest& forest, const Demand& demand) {
  Extract extract;
  if (demand.count) extract.count = Counter().count(forest);
  if (demand.total_weight) extract.total_weight = total_weight(grammar, forest);
  select_trees(grammar, forest, demand, extract);
  return extract;
}

}  // namespace troupe::detail
