#include "agents/lcfrs/next_words.hpp"

#include <algorithm>

#include "base/containers/hash_map.hpp"
#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"

namespace troupe::detail::lcfrs {

const std::vector<Symbol>& NextWords::next() {
  if (stale_) truncate(builder_.levels() - 1);
  while (levels() < builder_.levels()) add_level();
  return next_;
}

void NextWords::add_level() {
  stale_ = false;
  next_.clear();
  clear_and_shrink(known_);
  if (levels() == 0) want_next(NormalForm::start_item, none<PhraseId>);
  for (const ActiveItem& active : builder_.active_items(levels())) follow(active);
  for (std::size_t done = ends_.back(); done < wants_.size(); ++done) {
    poll_budget();
    const auto [component, earlier] = wants_[done];
    if (earlier == none<PhraseId>) {
      for (const ItemId id : form_.first_items[component]) want_next(id, none<PhraseId>);
      continue;
    }
    builder_.store().for_each_of(earlier, [&](const ActiveItem& suspended) {
      builder_.work();
      form_.for_each_reached(suspended.item, [&](ItemId id) {
        want_next(id, suspended.phrase_of(form_.items[id].child));
      });
    });
  }
  std::sort(wants_.begin() + static_cast<std::ptrdiff_t>(ends_.back()), wants_.end());
  ends_.push_back(wants_.size());
  sort_unique(next_);
}

void NextWords::truncate(std::size_t levels) {
  if (levels + 1 >= ends_.size()) return;
  stale_ = true;
  ends_.resize(levels + 1);
  wants_.resize(ends_.back());
}

/// Wants what `active` waits for, in each phrase that was wanted where that item began.
void NextWords::follow(const ActiveItem& active) {
  const Item& item = form_.items[active.item];
  const PhraseId own = active.phrase_of(item.child);
  // Wanting moves the vector.
  const auto wanted = [&] {
    return std::span(wants_).first(ends_[active.from + 1]).subspan(ends_[active.from]);
  };
  const auto resume = [&](const ActiveItem& suspended) {
    builder_.work();
    if (suspended.item == item.opening && builder_.store().agree(suspended, active) &&
        std::ranges::binary_search(wanted(), Want(item.component, suspended.own))) {
      want_next(active.item, own == none<PhraseId> ? suspended.phrase_of(item.child) : own);
    }
  };
  if (form_.items[item.opening].anchor < active.item)
    return builder_.store().for_each_candidate(active, 0, resume);
  const auto found = with_key(wanted(), item.component, &Want::first);
  for (const auto& [component, earlier] : std::vector(found.begin(), found.end())) {
    if (earlier == none<PhraseId>) want_next(active.item, own);
    builder_.store().for_each_of(earlier, resume);
  }
}

void NextWords::want_next(ItemId id, PhraseId begun) {
  const Label label = form_.items[id].next;
  if (label == none<Label>) return;
  if (form_.is_word(label)) {
    next_.push_back(form_.components[label].symbol);
  } else if (known_.try_emplace({label, begun}).second) {
    wants_.emplace_back(label, begun);
  }
}

}  // namespace troupe::detail::lcfrs
