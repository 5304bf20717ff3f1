#include "agents/lr/item_lookahead.hpp"

#include <array>

namespace troupe::detail::lr {

bool Horizon::begins(const Analysis& analysis, std::span<const Symbol> symbols) const {
  for (const Symbol symbol : symbols) {
    if (analysis.grammar().is_word(symbol))
      return any_ || std::ranges::binary_search(words_, symbol);
    if (opens(Items::root(symbol))) return true;
    if (!analysis.nullable(symbol)) break;
  }
  return false;
}

Follow::Follow(const Items& items, const Lexicon& lexicon)
    : items_(&items), lexicon_(&lexicon), reachable_(items.grammar().nonterminal_count()) {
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
  Graph<Symbol>::Pairs shufflers;
  goals_.push_back(grammar.start());
  for (const RuleId rule : items.shuffles()) {
    const Symbol left = grammar.rule(rule).left;
    for (const Symbol operand : grammar.right(rule)) {
      shufflers.emplace_back(operand, left);
      if (grammar.is_word(operand)) continue;
      goals_.push_back(operand);
      parts.emplace_back(left, operand);
      closers.emplace_back(left, operand);
    }
  }
  shufflers_ = {grammar.symbol_count(), shufflers};
  closers_ = {grammar.nonterminal_count(), closers};
  flood<Symbol>({grammar.nonterminal_count(), parts}, std::array{grammar.start()}, reachable_);
}

Horizon Follow::horizon(Token token) const {
  const Grammar& grammar = items_->grammar();
  Horizon horizon;
  horizon.opens_ = Bits<Item>(items_->size());
  horizon.follows_ = Bits<Symbol>(grammar.nonterminal_count());
  horizon.ends_ = !is_word(token);
  if (token == Token::any) {
    horizon.any_ = true;
    for (const Item item : items_->ids()) {
      if (items_->has_children(item)) horizon.opens_.insert(item);
    }
    for (const Symbol symbol : grammar.nonterminals()) horizon.follows_.insert(symbol);
  } else if (token == Token::nothing) {
    flood<Symbol>(closers_, goals_, horizon.follows_);
  } else {
    horizon.words_ = lexicon_->words_of(token);
    flood<Symbol>(closers_, open_items(horizon.words_, horizon.opens_), horizon.follows_);
  }
  return horizon;
}

/// Returns the nonterminals that stand right before one of `words` in some rule.
std::vector<Symbol> Follow::open_items(std::span<const Symbol> words, Bits<Item>& opens) const {
  const Items& items = *items_;
  std::vector<Symbol> before;
  for (std::vector<Symbol> begun(words.begin(), words.end()); !begun.empty();) {
    const Symbol symbol = begun.back();
    begun.pop_back();
    for (const Symbol left : shufflers_[symbol]) {
      if (opens.insert(Items::root(left))) begun.push_back(left);
    }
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
