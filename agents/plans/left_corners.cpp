#include "agents/plans/left_corners.hpp"

namespace troupe::detail::plans {

LeftCorners::LeftCorners(const OperatorGraph& graph) : graph_(graph) {
  Graph<OperatorId>::Pairs pairs;
  std::vector<Edge> edges;
  for (const OperatorId id : graph.ids()) {
    for (std::uint32_t i = 0; i < graph.operands(id).size(); ++i) {
      if (!may_begin(id, i)) continue;
      pairs.emplace_back(id, graph.operands(id)[i]);
      edges.push_back({id, i});
    }
  }
  components_ = Components<OperatorId>({graph.size(), pairs});
  cycles_.resize(components_.size());
  for (const auto& [whole, index] : edges) {
    if (!is_edge(whole, index)) continue;
    Cycle& cycle = cycles_[components_.of(whole)];
    cycle.edges.push_back({whole, index});
    const Operator::Kind kind = graph[whole].kind;
    if (kind == Operator::Kind::choice || (kind == Operator::Kind::sequence && index == 1))
      continue;
    cycle.adds_nothing = false;
    cycle.commutes &= kind == Operator::Kind::shuffle;
  }
}

bool LeftCorners::may_begin(OperatorId whole, std::size_t index) const {
  if (graph_[whole].kind == Operator::Kind::choice) return true;
  for (std::size_t i = 0; i < index; ++i) {
    if (graph_.precedes(whole, i, index) && graph_[graph_.operands(whole)[i]].length > 0)
      return false;
  }
  return true;
}

bool LeftCorners::is_edge(OperatorId whole, std::size_t index) const {
  return components_.of(whole) == components_.of(graph_.operands(whole)[index]) &&
         may_begin(whole, index);
}

}  // namespace troupe::detail::plans
