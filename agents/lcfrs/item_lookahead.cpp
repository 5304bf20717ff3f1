#include "agents/lcfrs/item_lookahead.hpp"

#include <cstddef>
#include <vector>

namespace troupe::detail::lcfrs {

bool Sight::admits(ItemId id) const {
  if (any_) return true;
  if (id == NormalForm::accept_item) return end_;
  for (;; id = successor(id)) {
    const Item& item = form_->items[id];
    if (item.is_end()) return follows_.contains(item.component);
    if (item.next != none<Label> && begins_.contains(item.next)) return true;
    if (!item.may_skip()) return false;
  }
}

Sights::Sights(const NormalForm& form, const Lexicon& lexicon)
    : form_(form), lexicon_(lexicon), sights_(lexicon) {
  Graph<Label>::Pairs begins;
  for (const Label component : form.components.ids()) {
    for (const ItemId id : form.first_items[component])
      begins.emplace_back(form.items[id].next, component);
  }
  Graph<Label>::Pairs ends;
  bool at_end = false;
  for (std::size_t i = form.reachable_items - 1; i > raw(NormalForm::accept_item); --i) {
    const Item& item = form.items[id_at<ItemId>(i)];
    if (at_end && item.next != none<Label>) ends.emplace_back(item.component, item.next);
    at_end = item.is_end() || (at_end && item.may_skip());
  }
  begins_ = {form.components.size(), begins};
  ends_with_ = {form.components.size(), ends};
}

Sight Sights::make(Token token) const {
  Sight sight;
  sight.form_ = &form_;
  sight.any_ = token == Token::any;
  sight.end_ = token == Token::nothing;
  sight.begins_ = sight.follows_ = Bits<Label>(form_.components.size());
  std::vector<Label> seeds;
  for (const Symbol word : lexicon_.words_of(token)) seeds.push_back(id_at<Label>(raw(word)));
  flood<Label>(begins_, seeds, sight.begins_);

  seeds.assign(sight.end_ ? 1 : 0, form_.start());
  bool ahead = false;  // whether the rest of the component can begin with the word
  for (std::size_t i = form_.reachable_items; i-- > 0;) {
    const Item& item = form_.items[id_at<ItemId>(i)];
    const bool reads = item.next != none<Label>;
    if (ahead && reads) seeds.push_back(item.next);
    ahead = (reads && sight.begins_.contains(item.next)) || (ahead && item.may_skip());
  }
  flood<Label>(ends_with_, seeds, sight.follows_);
  return sight;
}

}  // namespace troupe::detail::lcfrs
