#include "agents/network/span_order.hpp"

#include <algorithm>
#include <cmath>

#include "agents/network/lanes.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/queries/relaxation.hpp"

namespace troupe::detail::network {

SpanOrder::SpanOrder(const Wiring& trie) {
  const Grammar& grammar = trie.language().grammar;
  for (const RuleId rule : grammar.rules()) {
    costs_.push_back(-log_weight(grammar.rule(rule)));
    cost_bounds_.push_back(lanes::lowered(static_cast<float>(costs_.back())));
    weights_.push_back(ScaledFloat::of(grammar.rule(rule).weight));
  }
  Graph<AgentId>::Pairs edges;
  for (const AgentId id : IdRange<AgentId>(1, trie.working())) {
    for_each_span_term(trie, id, false, [&](AgentId target, RuleId, Operand left, Operand right) {
      const Operand& part = left.kind == Operand::Kind::spanning ? left : right;
      if (part.agent != manager) edges.emplace_back(target, part.agent);
    });
  }
  components_ = Components<AgentId>(Graph<AgentId>(trie.working(), edges));
  for (const Component component : components_.ids()) {
    if (components_.cyclic(component)) add_cycle(trie, component);
  }
  std::ranges::sort(diverging_, {}, [&](Component component) {
    return cycle_rank(grammar, cycles_.at(component).first_symbol);
  });
}

void SpanOrder::add_cycle(const Wiring& trie, Component component) {
  const Language& language = trie.language();
  const auto found = components_.members(component);
  std::vector<AgentId> members(found.begin(), found.end());
  std::ranges::sort(members);
  LinearEquations equations(members.size());
  auto first = cycle_rank(language.grammar, none<Symbol>);
  for (std::size_t row = 0; row < members.size(); ++row) {
    const Symbol symbol = trie[members[row]].parent;
    if (trie[members[row]].role == Role::type3 || language.analysis.nullable(symbol)) {
      sums_weights_ = false;
      continue;
    }
    first = std::min(first, cycle_rank(language.grammar, symbol));
    for (const RuleId rule : language.grammar.rules_of(symbol)) {
      if (trie.last(rule) == none<AgentId>) continue;
      const auto add = [&](AgentId target, RuleId, Operand left, Operand right) {
        const AgentId part = left.kind == Operand::Kind::spanning ? left.agent : right.agent;
        if (target != members[row] || components_.of(part) != component) return;
        sums_weights_ = sums_weights_ && left.kind == Operand::Kind::absent;
        const auto column = std::ranges::lower_bound(members, part) - members.begin();
        equations.add(row, static_cast<std::size_t>(column), weights_[weight_index(rule)]);
      };
      for_each_span_term(trie, trie.last(rule), false, add);
    }
  }
  const bool diverges = sums_weights_ && !equations.eliminate();
  if (diverges) diverging_.push_back(component);
  cycles_.emplace(component,
                  Cycle{std::move(members), first.second, std::move(equations), diverges});
}

}  // namespace troupe::detail::network
