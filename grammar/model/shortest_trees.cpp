#include "grammar/model/shortest_trees.hpp"

#include "base/containers/least_first.hpp"
#include "base/limits/budget.hpp"

namespace troupe::detail {

ShortestTrees::ShortestTrees(const Grammar& grammar, const std::function<bool(Symbol)>& counts)
    : lengths(grammar.symbol_count(), too_long), rules(grammar.symbol_count(), none<RuleId>) {
  for (const Symbol word : grammar.words()) lengths[word] = !counts || counts(word) ? 1 : 0;
  Lists<Symbol, RuleId>::Pairs pairs;
  Table<RuleId, std::size_t> missing(grammar.rule_count());
  LeastFirst<std::pair<std::uint64_t, RuleId>> ready;
  const auto offer = [&](RuleId rule) {
    std::uint64_t length = 0;
    for (const Symbol symbol : grammar.right(rule)) length += lengths[symbol];
    ready.emplace(std::min<std::uint64_t>(length, too_long), rule);
  };
  for (const RuleId rule : grammar.rules()) {
    for (const Symbol symbol : grammar.right(rule)) {
      if (grammar.is_word(symbol)) continue;
      pairs.emplace_back(symbol, rule);
      ++missing[rule];
    }
    if (missing[rule] == 0) offer(rule);
  }
  const Lists<Symbol, RuleId> users(grammar.symbol_count(), pairs);
  while (!ready.empty()) {
    poll_budget();
    const auto [length, rule] = ready.top();
    ready.pop();
    const Symbol left = grammar.rule(rule).left;
    if (rules[left] != none<RuleId>) continue;
    lengths[left] = static_cast<std::uint32_t>(length);
    rules[left] = rule;
    for (const RuleId user : users[left]) {
      if (--missing[user] == 0) offer(user);
    }
  }
}

}  // namespace troupe::detail
