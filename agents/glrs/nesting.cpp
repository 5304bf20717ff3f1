#include "agents/glrs/nesting.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/limits/budget.hpp"

namespace troupe::detail::glrs {

ShuffleNesting::ShuffleNesting(const Language& language)
    : language_(language),
      grammar_(language.grammar),
      derives_words_(grammar_.symbol_count()),
      parents_(grammar_.rule_count()),
      uses_(language.lexicon) {
  Graph<Symbol>::Pairs part_of;
  Graph<Symbol>::Pairs begins;
  Graph<Symbol>::Pairs begins_with;
  Lists<Symbol, Operand>::Pairs places;
  std::vector<Symbol> shuffled;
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
    if (grammar_.rule(rule).shuffle) shuffled.push_back(left);
  }
  const std::size_t size = grammar_.symbol_count();
  part_of_ = {size, part_of};
  begins_ = {size, begins};
  begins_with_ = {size, begins_with};
  places_ = {size, places};
  for (const Symbol word : grammar_.words()) flood<Symbol>(part_of_, {&word, 1}, derives_words_);

  Bits<Symbol> hosting(size);
  flood<Symbol>(begins_, shuffled, hosting);
  Lists<RuleId, std::uint32_t>::Pairs hosts;
  for (const auto& [symbol, place] : places) {
    if (hosting.contains(symbol)) hosts.emplace_back(place.rule, place.index);
  }
  hosts_ = {grammar_.rule_count(), hosts};
  find_leads();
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

bool ShuffleNesting::others_solid(Operand operand) const {
  const auto has_words = [&](Symbol other) { return derives_words(other); };
  return std::ranges::count_if(grammar_.right(operand.rule), has_words) >
         (derives_words(symbol(operand)) ? 1 : 0);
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
    for (const Operand place : places_[symbol])
      parents.push_back({place, symbol, may.first, may.second});
  }
  return parents;
}

ShuffleNesting::Uses ShuffleNesting::find_uses(Token word) const {
  Bits<Symbol> within(grammar_.symbol_count());
  Bits<Symbol> begun(grammar_.symbol_count());
  flood(part_of_, language_.lexicon.words_of(word), within);
  flood(begins_, language_.lexicon.words_of(word), begun);
  Uses uses{CompactSet(std::move(within))};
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
    flood(begins_with_, grammar_.right(rule), inside);
  }
  for (const Symbol symbol : inside.members()) {
    for (const RuleId rule : grammar_.rules_of(symbol)) {
      if (grammar_.rule(rule).shuffle && language_.analysis.usable(rule)) reached.insert(rule);
    }
  }
  return reached;
}

}  // namespace troupe::detail::glrs
