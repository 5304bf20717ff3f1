#include "forest/queries/answers.hpp"

#include "base/limits/limits.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/tree_selection.hpp"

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
                  Answers& answers) {
  answers.trees.clear();
  answers.log_weights.clear();
  const bool best = demand.trees == Demand::Trees::best;
  if (!best && demand.trees != Demand::Trees::first) return;
  TreeSelection selection(grammar, forest, answers.count, demand.most, best);
  std::size_t nodes = 0;
  while (const Tree* const tree = selection.next()) {
    answers.overflows = (nodes += tree->size()) > demand.most_nodes;
    if (answers.overflows) return;
    answers.trees.push_back(*tree);
    if (best) answers.log_weights.push_back(selection.log_weight());
  }
}

Answers answers_from(const Grammar& grammar, const Forest& forest, const Demand& demand) {
  Answers answers;
  if (demand.count) answers.count = TreeCounter().count(forest);
  if (demand.total_weight) answers.total_weight = total_weight(grammar, forest);
  select_trees(grammar, forest, demand, answers);
  return answers;
}

}  // namespace troupe::detail
