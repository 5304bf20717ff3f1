#include "agents/lr/item_lookahead.hpp"

#include <algorithm>

namespace troupe::detail::lr {
namespace {

/// Marks the items whose dot stands before `symbol`, with only nullable symbols in between.
void open_items_before(const Items& items, Symbol symbol, Bits<Item>& opens) {
  for (const Item after : items.after(symbol)) {
    Item item = items[after].parent;
    while (opens.insert(item) && items[item].depth > 0 &&
           items.analysis().nullable(items[item].symbol))
      item = items[item].parent;
  }
}

}  // namespace

ItemLookahead::ItemLookahead(const Language& language, const Items& items, Token token)
    : any_(token == Token::any), ends_(!is_word(token)) {
  const Grammar& grammar = language.grammar;
  const FirstFollow<Symbol>& relations = language.lookahead.relations();
  Bits<Item> opens(items.size());
  Bits<Symbol> follows;
  if (any_) {
    for (const Item item : items.ids()) {
      if (items.has_children(item)) opens.insert(item);
    }
    follows = Bits<Symbol>(grammar.nonterminal_count());
    for (const Symbol symbol : grammar.nonterminals()) follows.insert(symbol);
  } else if (ends_) {
    std::vector<Symbol> goals{grammar.start()};
    for (const RuleId rule : items.shuffles()) {
      std::ranges::copy_if(grammar.right(rule), std::back_inserter(goals),
                           [&](Symbol operand) { return !grammar.is_word(operand); });
    }
    follows = relations.ending(goals);
  } else {
    words_ = language.lexicon.words_of(token);
    const Bits<Symbol> begun = relations.beginning_with(words_);
    for (const Symbol word : words_) open_items_before(items, word, opens);
    for (const Symbol symbol : begun.members()) {
      opens.insert(Items::root(symbol));
      open_items_before(items, symbol, opens);
    }
    follows = relations.followed_by(words_, begun);
  }
  opens_ = CompactSet(std::move(opens));
  follows_ = CompactSet(std::move(follows));
  poll_budget(items.size() / 1024);
}

bool ItemLookahead::begins(const Analysis& analysis, std::span<const Symbol> symbols) const {
  for (const Symbol symbol : symbols) {
    if (analysis.grammar().is_word(symbol))
      return any_ || std::ranges::binary_search(words_, symbol);
    if (opens(Items::root(symbol))) return true;
    if (!analysis.nullable(symbol)) break;
  }
  return false;
}

}  // namespace troupe::detail::lr
