#include "agents/lcfrs/item_lookahead.hpp"

#include <cstddef>
#include <vector>

namespace troupe::detail::lcfrs {

bool ItemLookahead::admits(ItemId id) const {
  if (any_) return true;
  if (id == NormalForm::accept_item) return end_;
  for (;; id = successor(id)) {
    const Item& item = form_->items[id];
    if (item.is_end()) return follows_.contains(item.component);
    if (item.next != none<Label> && begins_.contains(item.next)) return true;
    if (!item.may_skip()) return false;
  }
}

ComponentLookahead::ComponentLookahead(const NormalForm& form, const Lexicon& lexicon)
    : form_(form),
      lexicon_(lexicon),
      relations_(form.components.size(), form.grammar.symbol_count(), form.components.size()),
      lookaheads_(lexicon) {
  // Each component of a rule counts as a production of its own.
  std::vector<FirstFollow<Label>::Occurrence> right;
  for (const ItemId id : IdRange<ItemId>(raw(NormalForm::accept_item) + 1, form.items.size())) {
    const Item& item = form.items[id];
    if (item.is_end()) {
      relations_.add_sequence(item.component, right, raw(id) < form.reachable_items);
      right.clear();
    } else if (item.next != none<Label>) {
      right.push_back({item.next, item.may_skip()});
    }
  }
  relations_.finish();
}

ItemLookahead ComponentLookahead::make(Token token) const {
  ItemLookahead lookahead;
  lookahead.form_ = &form_;
  lookahead.any_ = token == Token::any;
  lookahead.end_ = token == Token::nothing;
  std::vector<Label> words;
  for (const Symbol word : lexicon_.words_of(token)) words.push_back(id_at<Label>(raw(word)));
  Bits<Label> begins = relations_.beginning_with(words);
  lookahead.follows_ = CompactSet(lookahead.end_ ? relations_.ending(std::array{form_.start()})
                                                 : relations_.followed_by(words, begins));
  for (const Label word : words) begins.insert(word);
  lookahead.begins_ = CompactSet(std::move(begins));
  poll_budget(form_.components.size() / 1024);
  return lookahead;
}

}  // namespace troupe::detail::lcfrs
