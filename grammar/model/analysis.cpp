#include "grammar/model/analysis.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail {

Analysis::Analysis(const Grammar& grammar)
    : grammar_(&grammar), cyclic_(grammar.symbol_count()), usable_(grammar.rule_count()) {
  Lists<Symbol, RuleId>::Pairs pairs;
  pairs.reserve(grammar.occurrence_count());
  for (const RuleId rule : grammar.rules()) {
    for (const Symbol symbol : grammar.right(rule)) pairs.emplace_back(symbol, rule);
  }
  const Lists<Symbol, RuleId> uses(grammar.symbol_count(), pairs);
  productive_ = derive(uses, true);
  nullable_ = derive(uses, false);
  for (const RuleId rule : grammar.rules()) {
    const auto is_productive = [&](Symbol symbol) { return productive(symbol); };
    if (grammar.backbone(rule) == rule && std::ranges::all_of(grammar.right(rule), is_productive))
      usable_.insert(rule);
    if (!grammar.rule(rule).shuffle || grammar.order(rule).empty()) continue;
    for (std::uint32_t i = 0; i < grammar.rule(rule).length; ++i) {
      if (may_begin(rule, i)) openings_[rule].push_back(grammar.right(rule)[i]);
    }
  }
  find_words(uses);
  find_cycles();
  find_depths();
}

/// The symbols that derive a string of words, or with `from_words` false, the empty string.
Bits<Symbol> Analysis::derive(const Lists<Symbol, RuleId>& uses, bool from_words) const {
  Bits<Symbol> derived(grammar_->symbol_count());
  std::vector<Symbol> todo;
  const auto add = [&](Symbol symbol) {
    if (derived.insert(symbol)) todo.push_back(symbol);
  };
  Table<RuleId, std::uint32_t> missing;
  for (const RuleId id : grammar_->rules()) {
    const Rule& rule = grammar_->rule(id);
    missing.add(rule.length);
    if (rule.length == 0) add(rule.left);
  }
  if (from_words) {
    for (const Symbol word : grammar_->words()) add(word);
  }
  while (!todo.empty()) {
    const Symbol symbol = todo.back();
    todo.pop_back();
    poll_budget();
    for (const RuleId rule : uses[symbol]) {
      if (--missing[rule] == 0) add(grammar_->rule(rule).left);
    }
  }
  return derived;
}

void Analysis::find_words(const Lists<Symbol, RuleId>& uses) {
  derives_words_ = Bits<Symbol>(grammar_->symbol_count());
  std::vector<Symbol> todo;
  for (const Symbol word : grammar_->words()) derives_words_.insert(todo.emplace_back(word));
  while (!todo.empty()) {
    const Symbol symbol = todo.back();
    todo.pop_back();
    for (const RuleId rule : uses[symbol]) {
      const Symbol left = grammar_->rule(rule).left;
      if (usable(rule) && derives_words_.insert(left)) todo.push_back(left);
    }
  }
}

void Analysis::find_cycles() {
  Graph<Symbol>::Pairs edges;
  for (const RuleId rule : grammar_->rules()) {
    const auto right = grammar_->right(rule);
    const auto solid = std::ranges::count_if(right, [&](Symbol s) { return !nullable(s); });
    if (solid > 1) continue;
    for (const Symbol symbol : right) {
      if (solid == 0 || !nullable(symbol)) edges.emplace_back(grammar_->rule(rule).left, symbol);
    }
  }
  const Components<Symbol> components({grammar_->symbol_count(), edges});
  for (const Symbol symbol : grammar_->nonterminals()) {
    if (components.on_cycle(symbol)) cyclic_.insert(symbol);
  }
}

void Analysis::find_depths() {
  depths_.assign(grammar_->symbol_count(), none<std::uint32_t>);
  depths_[grammar_->start()] = 0;
  std::vector<Symbol> queue{grammar_->start()};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const RuleId rule : grammar_->rules_of(queue[next])) {
      for (const Symbol symbol : grammar_->right(rule)) {
        if (depths_[symbol] != none<std::uint32_t>) continue;
        depths_[symbol] = depths_[queue[next]] + 1;
        queue.push_back(symbol);
      }
    }
  }
}

std::span<const Symbol> Analysis::opening(RuleId rule) const {
  if (!usable(rule)) return {};
  const auto right = grammar_->right(rule);
  if (grammar_->rule(rule).shuffle) return openings_.contains(rule) ? openings_.at(rule) : right;
  std::size_t size = 0;
  while (size < right.size() && nullable(right[size++])) {
  }
  return right.first(size);
}

bool Analysis::may_begin(RuleId shuffle, std::uint32_t operand) const {
  return std::ranges::all_of(
      grammar_->order(shuffle).predecessors(operand),
      [&](std::uint32_t before) { return nullable(grammar_->right(shuffle)[before]); });
}

std::span<const Symbol> Analysis::closing(RuleId rule) const {
  if (!usable(rule)) return {};
  const auto right = grammar_->right(rule);
  if (grammar_->rule(rule).shuffle) return right;
  std::size_t size = 0;
  while (size < right.size() && nullable(right[right.size() - ++size])) {
  }
  return right.last(size);
}

}  // namespace troupe::detail
