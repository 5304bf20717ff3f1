#include "agents/glrs/continuations.hpp"

#include <optional>
#include <span>
#include <utility>

#include "base/limits/budget.hpp"

namespace troupe::detail::glrs {
namespace {

/// Leaves in `common` what is also in `some`; without a value it stands for everything. Returns
/// whether it has changed.
bool narrow(std::optional<std::set<Symbol>>& common, const std::set<Symbol>& some) {
  if (common)
    return std::erase_if(*common, [&](Symbol symbol) { return !some.contains(symbol); }) > 0;
  common = some;
  return true;
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): no deeper than `limits::shuffle_depth`

Continuations::Continuations(OperandStacks& threads, OrNodeId root) : threads_(threads) {
  must_ = look(root, threads.grammar.start()).must;
}

Goals Continuations::goals() const {
  const auto by_name = [&](const Symbols& symbols) {
    std::vector<Symbol> sorted(symbols.begin(), symbols.end());
    std::ranges::sort(
        sorted, {}, [&](Symbol symbol) { return std::string_view(threads_.grammar.name(symbol)); });
    return sorted;
  };
  return {by_name(may_), by_name(must_)};
}

/// An optional operand that is under way is the same goal as the operand itself.
Symbol Continuations::goal_of(Symbol operand) const {
  const Grammar& grammar = threads_.grammar;
  if (!grammar.is_helper(operand) || !grammar.name(operand).ends_with('?')) return operand;
  return grammar.right(grammar.rules_of(operand).front()).front();
}

const Continuations::View& Continuations::look(OrNodeId id, Symbol goal) {
  if (const auto known = views_.find(id); known != views_.end()) return known->second;
  const OrNode or_node = threads_.upper[id];
  const OperandStacks::ReducedThread closed = threads_.close(id, goal, Token::any);
  bool goes_on = closed.level != no_level && expect(closed.level);
  std::optional<Symbols> must;
  if (or_node.links.empty() || !or_node.words.empty()) must.emplace();
  for (const ControllerLink& link : or_node.links) {
    const View view = look(link);
    goes_on = goes_on || view.goes_on;
    narrow(must, view.must);
  }
  for_each_base(closed.ended, [&](std::span<const OperandStacks::EndedShuffle> ended) {
    for (const ShuffleNesting::Parent& parent : threads_.parents(ended))
      expect(threads_.lift(ended, parent.symbol, Token::any));
  });
  return views_[id] = {goes_on, std::move(*must)};
}

Continuations::View Continuations::look(const ControllerLink& link) {
  const Fork fork = threads_.upper[link.fork];
  const auto goals = threads_.grammar.right(fork.rule);
  View view;
  bool open = false;
  for (std::uint32_t i = 0; i < goals.size(); ++i) {
    if (threads_.is_closed(fork, i)) continue;
    if (fork.operands[i] == none<OrNodeId>) {
      if (threads_.is_open(fork, i)) expected_.push_back(goals[i]);
      view.goes_on = view.goes_on || threads_.nesting.derives_words(goals[i]);
      open = open || !threads_.shared.language.analysis.nullable(goals[i]);
      continue;
    }
    const View& inner = look(fork.operands[i], goals[i]);
    view.goes_on = view.goes_on || inner.goes_on;
    if (inner.goes_on) may_.insert(goal_of(goals[i]));
    if (threads_.whole(fork.operands[i], goals[i]) != none<NodeId>) continue;
    open = true;
    view.must.insert(goal_of(goals[i]));
    view.must.insert(inner.must.begin(), inner.must.end());
  }
  if (threads_.nesting.parents(fork.rule).empty()) return view;
  view.goes_on = look_around(link.base, fork.rule, view.goes_on, !open);
  view.must.merge(needed_around(link.base, fork.rule, open));
  return view;
}

/// Returns whether a word can come.
bool Continuations::expect(std::uint32_t level) {
  const auto first = static_cast<std::ptrdiff_t>(expected_.size());
  threads_.shared.add_expected(level, expected_);
  return std::any_of(expected_.begin() + first, expected_.end(),
                     [&](Symbol symbol) { return threads_.nesting.derives_words(symbol); });
}

/// Goes up through the shuffles without forks that may lie between a fork of `rule` and its base.
/// `ends` says that the fork can end now. Returns whether it, or one of them, can have more words.
bool Continuations::look_around(std::uint32_t base, RuleId rule, bool goes_on, bool ends) {
  const auto [known, fresh] = looked_around_.try_emplace({base, rule, goes_on, ends}, goes_on);
  std::set<std::tuple<RuleId, bool, bool>> seen{{rule, goes_on, ends}};
  for (std::vector todo(seen.begin(), seen.end()); fresh && !todo.empty();) {
    poll_budget();
    const auto [inner, more, done] = todo.back();
    todo.pop_back();
    for (const auto& [operand, symbol, may_end, may_go_on] : threads_.nesting.parents(inner)) {
      if (!threads_.reaches(base, operand.rule)) continue;
      if (more || may_go_on) may_.insert(goal_of(symbol));
      expect_beside(operand, done && may_end);
      const std::tuple outer(operand.rule,
                             more || may_go_on || threads_.nesting.others_derive_words(operand),
                             done && may_end && threads_.nesting.others_nullable(operand));
      known->second = known->second || std::get<1>(outer);
      if (seen.insert(outer).second) todo.push_back(outer);
    }
  }
  return known->second;
}

/// The operands that may begin when just `host` has. `ends` says that it can end now.
void Continuations::expect_beside(Operand host, bool ends) {
  const OperandOrder& order = threads_.grammar.order(host.rule);
  const auto goals = threads_.grammar.right(host.rule);
  const auto can_end = [&](std::uint32_t before) {
    return before == host.index ? ends : threads_.shared.language.analysis.nullable(goals[before]);
  };
  for (std::uint32_t i = 0; i < goals.size(); ++i) {
    if (i != host.index && !order.precedes(i, host.index) &&
        std::ranges::all_of(order.predecessors(i), can_end))
      expected_.push_back(goals[i]);
  }
}

/// The operands of those shuffles that need more words on every way up. `open` says that the fork
/// does.
Continuations::Symbols Continuations::needed_around(std::uint32_t base, RuleId rule, bool open) {
  const auto [known, fresh] = needed_around_.try_emplace({base, rule, open});
  if (!fresh) return known->second;
  std::map<std::pair<RuleId, bool>, std::optional<Symbols>> ways{{{rule, open}, Symbols()}};
  std::optional<Symbols> common;
  for (std::vector<std::pair<RuleId, bool>> todo{{rule, open}}; !todo.empty();) {
    const auto [inner, needs] = todo.back();
    const Symbols below = *ways[todo.back()];
    todo.pop_back();
    if (threads_.predicts(base, inner)) narrow(common, below);
    for (const auto& [operand, symbol, may_end, may_go_on] : threads_.nesting.parents(inner)) {
      if (!threads_.reaches(base, operand.rule)) continue;
      Symbols above = below;
      if (needs || !may_end) above.insert(goal_of(symbol));
      const std::pair outer(operand.rule,
                            needs || !may_end || !threads_.nesting.others_nullable(operand));
      if (narrow(ways[outer], above)) todo.push_back(outer);
    }
  }
  return known->second = common.value_or(Symbols());
}

// NOLINTEND(misc-no-recursion)

}  // namespace troupe::detail::glrs
