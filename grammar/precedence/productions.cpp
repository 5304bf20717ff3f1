#include "grammar/precedence/productions.hpp"

#include <fmt/format.h>

#include "base/containers/sorted.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::precedence {

void refuse_size(const Grammar& grammar, std::size_t limit, std::string_view things) {
  throw LimitError(fmt::format(
      "{}: working out the precedence is past the limit of {} {}; the option no_precedence ignores "
      "it",
      grammar.source(), limit, things));
}

Productions::Productions(const Analysis& analysis, Words words) : analysis_(analysis) {
  const Grammar& rules = grammar();
  for (std::size_t i = 0; i < rules.symbol_count(); ++i) uses_.add({id_at<Symbol>(i)});
  find_levels();
  bits_.resize(rules.symbol_count());
  for (const Symbol word : rules.words()) {
    if (words == Words::operators && levels_[word] == 0) continue;
    bits_[word] = words_.size();
    words_.push_back(word);
  }
  // What follows a helper is found from the rules as they are written.
  for (const RuleId id : rules.rules()) {
    const auto right = rules.right(id);
    if (analysis.usable(id))
      productions_.push_back({rules.rule(id).left, {right.begin(), right.end()}, id});
  }
  find_firsts();
  productions_.clear();

  for (const RuleId id : rules.rules()) {
    if (!rules.is_helper(rules.rule(id).left)) add_rule(id, rules.rule(id).left, 0);
  }
  while (!pending_.empty()) {
    const auto [symbol, level, selected] = pending_.back();
    pending_.pop_back();
    for (const RuleId id : rules.rules_of(uses_[symbol].origin)) {
      if (selected == none<std::uint32_t> || level_of(id) == selected) add_rule(id, symbol, level);
    }
  }
  find_firsts();
}

/// A nonterminal that has a level gives it to those of its words that have none of their own.
void Productions::find_levels() {
  const Grammar& rules = grammar();
  std::map<std::string_view, std::uint32_t> by_spelling;
  for (const Operator& declared : rules.declarations().operators)
    by_spelling.emplace(declared.spelling, declared.level);
  for (const Symbol symbol : uses_.ids()) {
    auto found = by_spelling.find(rules.spell(symbol));
    if (found == by_spelling.end() && !rules.is_word(symbol) && !rules.is_helper(symbol))
      found = by_spelling.find(quoted_name(rules.name(symbol)));
    levels_.add(found == by_spelling.end() ? 0 : found->second);
  }
  for (const Symbol symbol : rules.nonterminals()) {
    if (rules.is_helper(symbol) || !is_operator_choice(symbol)) continue;
    for (const RuleId id : rules.rules_of(symbol)) {
      for (const Symbol word : rules.right(id)) {
        if (levels_[word] == 0) levels_[word] = levels_[symbol];
      }
    }
  }
}

void Productions::find_firsts() {
  firsts_.assign(uses_.size(), no_words());
  for (const Symbol word : grammar().words()) firsts_[word].set(bit(word));
  Lists<Symbol, std::size_t>::Pairs pairs;
  std::vector<std::size_t> todo;
  for (const Production& production : productions_) {
    for (const Symbol symbol : production.right) pairs.emplace_back(symbol, todo.size());
    todo.push_back(todo.size());
  }
  const Lists<Symbol, std::size_t> users(uses_.size(), pairs);
  while (!todo.empty()) {
    const Production& production = productions_[todo.back()];
    todo.pop_back();
    poll_budget(1 + production.right.size());
    const WordSet found = std::move(suffix_firsts(production.right).front());
    if (found.is_subset_of(firsts_[production.left])) continue;
    firsts_[production.left] |= found;
    std::ranges::copy(users[production.left], std::back_inserter(todo));
  }
}

std::vector<WordSet> Productions::suffix_firsts(std::span<const Symbol> symbols,
                                                const WordSet& after) const {
  std::vector<WordSet> sets(symbols.size() + 1);
  sets.back() = after;
  for (std::size_t i = symbols.size(); i-- > 0;) {
    sets[i] = firsts_[symbols[i]];
    if (sets[i].test_set(empty_bit(), false)) sets[i] |= sets[i + 1];
  }
  return sets;
}

/// Whether a group, or a nonterminal that has a level, is a choice among words.
bool Productions::is_operator_choice(Symbol symbol) const {
  const Grammar& rules = grammar();
  if (rules.is_word(symbol) || (!rules.is_helper(symbol) && levels_[symbol] == 0)) return false;
  return std::ranges::all_of(rules.rules_of(symbol), [&](RuleId id) {
    return !rules.right(id).empty() &&
           std::ranges::all_of(rules.right(id), [&](Symbol part) { return rules.is_word(part); });
  });
}

/// Of an alternative in such a choice.
std::uint32_t Productions::level_of(RuleId rule) const {
  if (const Operator* const named = grammar().precedence(rule)) return named->level;
  std::uint32_t level = 0;
  for (const Symbol word : grammar().right(rule)) level = levels_[word] > 0 ? levels_[word] : level;
  return level;
}

/// The levels that a symbol can give to its rule. Empty if it gives none.
std::vector<std::uint32_t> Productions::levels_of(Symbol symbol) const {
  std::vector<std::uint32_t> levels;
  if (grammar().is_word(symbol)) {
    levels.push_back(levels_[symbol]);
  } else if (is_operator_choice(symbol)) {
    for (const RuleId id : grammar().rules_of(symbol)) levels.push_back(level_of(id));
    sort_unique(levels);
  }
  if (!levels.empty() && levels.back() == 0) levels.clear();
  return levels;
}

void Productions::add_rule(RuleId rule, Symbol left, std::uint32_t inherited) {
  if (!analysis_.usable(rule)) return;
  const Grammar& rules = grammar();
  const auto right = rules.right(rule);
  // The last symbol that has a level gives it to the rule, unless the rule names one.
  std::size_t giver = right.size();
  std::vector<std::uint32_t> levels;
  if (const Operator* const named = rules.precedence(rule)) {
    inherited = named->level;
  } else {
    while (levels.empty() && giver > 0) levels = levels_of(right[--giver]);
  }
  if (levels.empty()) levels = {0};

  const bool in_helper = uses_[left].owner != none<RuleId>;
  const RuleId owner = in_helper ? uses_[left].owner : rule;
  const auto rests = in_helper ? suffix_firsts(right, uses_[left].rest) : suffix_firsts(right);
  for (const std::uint32_t level : levels) {
    Production made{left, {right.begin(), right.end()}, rule, level > 0 ? level : inherited};
    for (std::size_t i = 0; i < right.size(); ++i) {
      const bool splits = i == giver && levels.size() > 1;
      if (!splits && !rules.is_helper(right[i])) continue;
      made.right[i] = use_of({right[i], owner, rests[i + 1]}, i < giver ? inherited : made.level,
                             splits ? level : none<std::uint32_t>);
    }
    poll_budget(1 + right.size());
    if ((occurrences_ += 1 + right.size()) > limits::precedence_occurrences)
      refuse_size(rules, limits::precedence_occurrences, "symbol occurrences");
    uses_[left].productions.push_back(static_cast<std::uint32_t>(productions_.size()));
    productions_.push_back(std::move(made));
  }
}

Symbol Productions::use_of(Use use, std::uint32_t level, std::uint32_t selected) {
  const auto [entry, fresh] =
      known_uses_.try_emplace({use.origin, use.owner, use.rest, level, selected});
  if (fresh) pending_.push_back({entry->second = uses_.add(std::move(use)), level, selected});
  return entry->second;
}

}  // namespace troupe::detail::precedence
