#include "agents/glrs/nesting.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/limits/budget.hpp"

namespace troupe::detail::glrs {

ShuffleNesting::ShuffleNesting(const Language& language)
    : language_(language),
      grammar_(language.grammar),
      parents_(grammar_.rule_count()),
      uses_(language.lexicon) {
  Graph<Symbol>::Pairs part_of;
  Graph<Symbol>::Pairs begins;
  Graph<Symbol>::Pairs begins_with;
  Lists<Symbol, Operand>::Pairs places;
  for (const RuleId rule : grammar_.rules()) {
    if (!language.analysis.usable(rule)) continue;
    const Symbol left = grammar_.rule(rule).left;
    std::uint32_t index = 0;
    for (const Symbol symbol : grammar_.right(rule)) {
      part_of.emplace_back(symbol, left);
      if (grammar_.rule(rule).shuffle) places.emplace_back(symbol, Operand{rule, index++});
    }
    for (const Symbol symbol : language.analysis.opening(rule)) {
      begins.emplace_back(symbol, left);
      begins_with.emplace_back(left, symbol);
    }
  }
  const std::size_t size = grammar_.symbol_count();
  part_of_ = {size, part_of};
  begins_ = {size, begins};
  places_ = {size, places};
  find_recursion(begins_with);
  find_leads();
}

void ShuffleNesting::find_recursion(const Graph<Symbol>::Pairs& begins_with) {
  const Analysis& analysis = language_.analysis;
  const Components<Symbol> corners({grammar_.symbol_count(), begins_with});
  Lists<RuleId, std::uint32_t>::Pairs hosts;
  Graph<Symbol>::Pairs followed;
  for (const RuleId rule : grammar_.rules()) {
    const Symbol left = grammar_.rule(rule).left;
    if (!grammar_.rule(rule).shuffle) {
      for (const Symbol corner : analysis.opening(rule)) followed.emplace_back(left, corner);
      continue;
    }
    for (std::uint32_t i = 0; analysis.usable(rule) && i < grammar_.rule(rule).length; ++i) {
      if (corners.of(symbol({rule, i})) != corners.of(left) || !analysis.may_begin(rule, i))
        continue;
      hosts.emplace_back(rule, i);
      followed.emplace_back(left, symbol({rule, i}));
    }
  }
  hosts_ = {grammar_.rule_count(), hosts};
  begins_with_ = {grammar_.symbol_count(), followed};
}

void ShuffleNesting::find_leads() {
  const Analysis& analysis = language_.analysis;
  Lists<Symbol, Lead>::Pairs leads;
  for (const RuleId rule : grammar_.rules()) {
    if (grammar_.rule(rule).shuffle) continue;
    const auto right = grammar_.right(rule);
    Lead lead{grammar_.rule(rule).left, true, false};
    const std::size_t opening = analysis.opening(rule).size();
    for (std::size_t i = right.size(); i-- > 0;) {
      if (i < opening) leads.emplace_back(right[i], lead);
      lead.nothing = lead.nothing && analysis.nullable(right[i]);
      lead.something = lead.something || derives_words(right[i]);
    }
  }
  leads_ = {grammar_.symbol_count(), leads};
}

bool ShuffleNesting::others_nullable(Operand operand) const {
  const auto needed = [&](Symbol other) { return !language_.analysis.nullable(other); };
  return std::ranges::count_if(grammar_.right(operand.rule), needed) ==
         (needed(symbol(operand)) ? 1 : 0);
}

bool ShuffleNesting::others_derive_words(Operand operand) const {
  const OperandOrder& order = grammar_.order(operand.rule);
  for (std::uint32_t i = 0; i < grammar_.rule(operand.rule).length; ++i) {
    if (i != operand.index && !order.precedes(i, operand.index) &&
        derives_words(symbol({operand.rule, i})))
      return true;
  }
  return false;
}

std::vector<ShuffleNesting::Parent> ShuffleNesting::find_parents(RuleId rule) const {
  std::map<Symbol, std::pair<bool, bool>> found{{grammar_.rule(rule).left, {true, false}}};
  for (std::vector<Symbol> todo{grammar_.rule(rule).left}; !todo.empty();) {
    poll_budget();
    const Symbol below = todo.back();
    todo.pop_back();
    const auto [may_end, may_go_on] = found[below];
    for (const Lead& lead : leads_[below]) {
      const auto [known, fresh] = found.try_emplace(lead.left);
      const std::pair now(known->second.first || (may_end && lead.nothing),
                          known->second.second || may_go_on || lead.something);
      if (std::exchange(known->second, now) != now || fresh) todo.push_back(lead.left);
    }
  }
  std::vector<Parent> parents;
  for (const auto& [symbol, may] : found) {
    for (const Operand place : places_[symbol]) {
      if (is_recursive(place)) parents.push_back({place, symbol, may.first, may.second});
    }
  }
  return parents;
}

ShuffleNesting::Uses ShuffleNesting::find_uses(Token word) const {
  Bits<Symbol> within(grammar_.symbol_count());
  Bits<Symbol> begun(grammar_.symbol_count());
  flood(part_of_, language_.lexicon.words_of(word), within);
  flood(begins_, language_.lexicon.words_of(word), begun);
  Bits<RuleId> having(grammar_.rule_count());
  bool is_shared = false;
  for (const Symbol symbol : within.members()) {
    for (const Operand place : places_[symbol]) is_shared = !having.insert(place.rule) || is_shared;
  }
  Uses uses{CompactSet(std::move(within)), {}, is_shared};
  for (const Symbol symbol : begun.members()) {
    uses.first_operands.insert(uses.first_operands.end(), places_[symbol].begin(),
                               places_[symbol].end());
  }
  return uses;
}

Bits<RuleId> ShuffleNesting::reach(std::span<const RuleId> shuffles) const {
  Bits<RuleId> reached(grammar_.rule_count());
  Bits<Symbol> inside(grammar_.symbol_count());
  for (const RuleId rule : shuffles) {
    reached.insert(rule);
    for (const std::uint32_t host : hosts(rule))
      flood(begins_with_, grammar_.right(rule).subspan(host, 1), inside);
  }
  for (const Symbol symbol : inside.members()) {
    for (const RuleId rule : grammar_.rules_of(symbol)) {
      if (grammar_.rule(rule).shuffle && language_.analysis.usable(rule)) reached.insert(rule);
    }
  }
  return reached;
}

}  // namespace troupe::detail::glrs
