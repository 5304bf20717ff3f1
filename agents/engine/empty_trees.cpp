#include "agents/engine/empty_trees.hpp"

#include "forest/model/binarise.hpp"

namespace troupe::detail {

NodeId EmptyTrees::of(Symbol nullable, std::uint32_t at) {
  const NodeId node = enter(nullable, at);
  finish(at);
  return node;
}

Forest::PackedNode EmptyTrees::packed_node(RuleId rule, std::uint32_t at) {
  const Forest::PackedNode made = join(rule, at);
  finish(at);
  return made;
}

NodeId EmptyTrees::enter(Symbol symbol, std::uint32_t at) {
  return known_.get(pair_key(symbol, at),
                    [&] { return todo_.emplace_back(forest_.add_node(symbol, at, at)); });
}

Forest::PackedNode EmptyTrees::join(RuleId rule, std::uint32_t at) {
  std::vector<NodeId> children;
  for (const Symbol child : analysis_.grammar().right(rule)) children.push_back(enter(child, at));
  return binarise(forest_, rule, children);
}

void EmptyTrees::finish(std::uint32_t at) {
  const Grammar& grammar = analysis_.grammar();
  const auto nullable = [&](Symbol symbol) { return analysis_.nullable(symbol); };
  while (!todo_.empty()) {
    const NodeId node = todo_.back();
    todo_.pop_back();
    for (const RuleId rule : grammar.rules_of(forest_.node(node).symbol)) {
      if (std::ranges::all_of(grammar.right(rule), nullable))
        derivations_.add(node, join(rule, at));
    }
  }
  derivations_.commit(forest_);
}

}  // namespace troupe::detail
