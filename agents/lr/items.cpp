#include "agents/lr/items.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail::lr {

Items::Items(const Analysis& analysis) : analysis_(&analysis) {
  add_roots();
  // Breadth first, so that an item's children are neighbours.
  for (std::size_t next = 0; next < entries_.size(); ++next) {
    poll_budget();
    first_child_.push_back(static_cast<std::uint32_t>(entries_.size()));
    add_children(id_at<Item>(next));
  }
  first_child_.push_back(static_cast<std::uint32_t>(entries_.size()));
  index();
}

void Items::add_roots() {
  const Grammar& rules = grammar();
  for (const Symbol symbol : rules.nonterminals()) {
    const std::size_t first = sorted_.size();
    for (const RuleId rule : rules.rules_of(symbol)) {
      if (analysis_->usable(rule)) (rules.rule(rule).shuffle ? shuffles_ : sorted_).push_back(rule);
    }
    std::ranges::sort(std::span(sorted_).subspan(first), [&](RuleId a, RuleId b) {
      return std::ranges::lexicographical_compare(rules.right(a), rules.right(b));
    });
    entries_.add({none<Item>, none<Symbol>, symbol, 0});
    ranges_.add(
        {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(sorted_.size() - first)});
  }
  // `start` and `anywhere`.
  const Entry bare{none<Item>, none<Symbol>, none<Symbol>, 0};
  entries_.insert(entries_.end(), 2, bare);
  starts_.emplace(rules.start(), start());
  for (const RuleId rule : shuffles_) {
    for (const Symbol operand : rules.right(rule)) starts_.emplace(operand, none<Item>);
    const auto nullable = [&](Symbol operand) { return analysis_->nullable(operand); };
    has_empty_rules_ = has_empty_rules_ || std::ranges::all_of(rules.right(rule), nullable);
  }
  for (auto& [operand, item] : starts_) {
    if (item == none<Item>) item = entries_.add(bare);
    entries_[item].symbol = operand;
  }
  ranges_.resize(entries_.size());
}

void Items::add_children(Item item) {
  const Entry entry = entries_[item];
  if (entry.depth == 0 && entry.symbol != none<Symbol>) {
    const Item accepting = entries_.add({item, entry.symbol, none<Symbol>, 1});
    if (item == start()) accept_ = accepting;
    ranges_.add({});
    return;
  }
  const auto [first, size] = ranges_[item];
  Symbol last = none<Symbol>;
  for (std::uint32_t at = first; at < first + size; ++at) {
    const auto right = grammar().right(sorted_[at]);
    if (right.size() == entry.depth) {
      entries_[item].rule = sorted_[at];
      has_empty_rules_ = has_empty_rules_ || right.empty();
      continue;
    }
    if (std::exchange(last, right[entry.depth]) != right[entry.depth]) {
      entries_.add({item, last, entry.left, entry.depth + 1});
      ranges_.add({at, 0});
    }
    ++ranges_.back().size;
  }
}

void Items::index() {
  for (std::size_t i = entries_.size(); i-- > 0;) {
    Entry& entry = entries_[id_at<Item>(i)];
    entry.ends = entry.ends || entry.rule != none<RuleId>;
    if (entry.depth == 0 || !analysis_->nullable(entry.symbol)) continue;
    Entry& parent = entries_[entry.parent];
    parent.nullable_next = true;
    parent.ends = parent.ends || entry.ends;
  }
  Lists<Symbol, Item>::Pairs uses;
  Graph<Symbol>::Pairs corners;
  uses.reserve(size());
  symbols_.reserve(size());
  for (const Item item : ids()) {
    const Entry& entry = entries_[item];
    symbols_.add(entry.symbol);
    if (entry.depth == 0 || accepts(item)) continue;
    uses.emplace_back(entry.symbol, item);
    if (entry.depth == 1 && !grammar().is_word(entry.symbol)) {
      corners.emplace_back(entry.left, entry.symbol);
    }
  }
  after_ = {grammar().symbol_count(), uses};
  corners_ = {grammar().nonterminal_count(), corners};
}

Item Items::child(Item item, Symbol symbol) const {
  const Symbol* const last = symbols_.data() + first_child_[raw(item) + 1];
  const Symbol* const found =
      std::lower_bound(symbols_.data() + first_child_[raw(item)], last, symbol);
  if (found == last || *found != symbol) return none<Item>;
  return id_at<Item>(static_cast<std::size_t>(found - symbols_.data()));
}

}  // namespace troupe::detail::lr
