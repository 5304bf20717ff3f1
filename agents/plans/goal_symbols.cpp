#include "agents/plans/goal_symbols.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::plans {

const std::string& shown_name(const Grammar& grammar, Symbol symbol) {
  if (grammar.is_word(symbol)) return grammar.word_label(symbol);
  const std::span<const RuleId> rules = grammar.rules_of(symbol);
  const auto is_alike = [&](RuleId rule) { return grammar.label(rule) == grammar.label(rules[0]); };
  const bool is_labelled = grammar.has_shapes() && !rules.empty();
  return is_labelled && std::ranges::all_of(rules, is_alike) ? grammar.label(rules[0])
                                                             : grammar.name(symbol);
}

std::vector<std::string> usual_goals(const Grammar& grammar) {
  std::vector<std::string> goals;
  Bits<Symbol> seen(grammar.symbol_count());
  for (std::vector todo{grammar.start()}; !todo.empty();) {
    const Symbol left = todo.back();
    todo.pop_back();
    for (const RuleId rule : grammar.rules_of(left)) {
      for (const Symbol symbol : grammar.right(rule)) {
        if (grammar.is_word(symbol) || !seen.insert(symbol)) continue;
        grammar.is_helper(symbol) ? todo.push_back(symbol)
                                  : goals.push_back(shown_name(grammar, symbol));
      }
    }
  }
  return goals;
}

Bits<Symbol> symbols_containing(const Analysis& analysis, const std::string& goal) {
  const Grammar& grammar = analysis.grammar();
  Table<Symbol, bool> contains(grammar.symbol_count());
  std::vector<Symbol> helpers;
  bool is_known = false;
  poll_budget(grammar.nonterminal_count());
  for (const Symbol symbol : grammar.nonterminals()) {
    const bool is_goal = grammar.name(symbol) == goal || shown_name(grammar, symbol) == goal;
    is_known = is_known || is_goal;
    contains[symbol] = is_goal || grammar.is_helper(symbol);
    if (!is_goal && grammar.is_helper(symbol)) helpers.push_back(symbol);
  }
  if (!is_known)
    throw Error(fmt::format("the goal {} is no nonterminal of the grammar", quote(goal)));
  // A helper contains the goal until one of its rules is found to do without.
  const auto does_without = [&](RuleId rule) {
    return analysis.usable(rule) &&
           std::ranges::none_of(grammar.right(rule),
                                [&](Symbol own) -> bool { return contains[own]; });
  };
  const auto clear = [&](Symbol helper) {
    poll_budget();
    contains[helper] = std::ranges::none_of(grammar.rules_of(helper), does_without);
    return !contains[helper];
  };
  while (std::erase_if(helpers, clear) > 0) {
  }
  Bits<Symbol> all(grammar.symbol_count());
  for (const Symbol symbol : grammar.nonterminals()) {
    if (contains[symbol]) all.insert(symbol);
  }
  return all;
}

}  // namespace troupe::detail::plans
