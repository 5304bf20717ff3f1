#include "grammar/lr/horizon.hpp"

#include <array>

namespace troupe::detail::lr {

bool Horizon::begins(const Analysis& analysis, std::span<const Symbol> symbols) const {
  for (const Symbol symbol : symbols) {
    if (analysis.grammar().is_word(symbol)) return any_ || symbol == word_;
    if (opens(Items::root(symbol))) return true;
    if (!analysis.nullable(symbol)) break;
  }
  return false;
}

Follow::Follow(const Items& items, const Lookahead& lookahead)
    : items_(&items), lookahead_(&lookahead), reachable_(items.grammar().nonterminal_count()) {
  const Grammar& grammar = items.grammar();
  Graph<Symbol>::Pairs parts;
  Graph<Symbol>::Pairs closers;
  for (const Symbol symbol : grammar.nonterminals()) {
    for (const Item item : items.after(symbol)) {
      const std::pair edge(items[item].left, symbol);
      if (parts.empty() || parts.back() != edge) parts.push_back(edge);
      if (items[item].ends && (closers.empty() || closers.back() != edge)) closers.push_back(edge);
    }
  }
  closers_ = {grammar.nonterminal_count(), closers};
  flood<Symbol>({grammar.nonterminal_count(), parts}, std::array{grammar.start()}, reachable_);
}

Horizon Follow::horizon(Token token) const {
  const Grammar& grammar = items_->grammar();
  Horizon horizon;
  horizon.opens_ = Bits<Item>(items_->size());
  horizon.follows_ = Bits<Symbol>(grammar.nonterminal_count());
  horizon.ends_ = !Lookahead::is_word(token);
  if (token == Token::any) {
    horizon.any_ = true;
    for (const Item item : items_->ids()) {
      if (items_->has_children(item)) horizon.opens_.insert(item);
    }
    for (const Symbol symbol : grammar.nonterminals()) horizon.follows_.insert(symbol);
  } else if (token == Token::nothing) {
    flood<Symbol>(closers_, std::array{grammar.start()}, horizon.follows_);
  } else {
    horizon.word_ = lookahead_->word_of(token);
    flood<Symbol>(closers_, open_items(horizon.word_, horizon.opens_), horizon.follows_);
  }
  return horizon;
}

/// Returns the nonterminals that stand right before `word` in some rule.
std::vector<Symbol> Follow::open_items(Symbol word, Bits<Item>& opens) const {
  const Items& items = *items_;
  std::vector<Symbol> before;
  for (std::vector<Symbol> begun{word}; !begun.empty();) {
    const Symbol symbol = begun.back();
    begun.pop_back();
    for (const Item after : items.after(symbol)) {
      for (Item item = items[after].parent; opens.insert(item); item = items[item].parent) {
        const Items::Entry& entry = items[item];
        if (entry.depth == 0) begun.push_back(entry.left);
        if (entry.depth == 0 || items.grammar().is_word(entry.symbol)) break;
        if (reachable_.contains(entry.left)) before.push_back(entry.symbol);
        if (!items.analysis().nullable(entry.symbol)) break;
      }
    }
  }
  return before;
}

}  // namespace troupe::detail::lr
