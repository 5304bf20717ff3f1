#include "agents/lr/state.hpp"

#include <algorithm>

namespace troupe::detail::lr {
namespace {

std::vector<Item> ready_items(const Items& items, const Kernel& kernel) {
  std::vector<Item> ready;
  for (const KernelItem dot : kernel) {
    if (items[dot.item()].nullable_next || items[dot.item()].rule != none<RuleId>)
      ready.push_back(dot.item());
  }
  return ready;
}

}  // namespace

void normalise(Kernel& dots) {
  std::ranges::sort(dots);
  std::size_t size = 0;
  for (const KernelItem dot : dots) {
    if (size > 0 && dots[size - 1].item() == dot.item()) --size;
    dots[size++] = dot;
  }
  dots.erase(dots.begin() + static_cast<std::ptrdiff_t>(size), dots.end());
}

SymbolSet::SymbolSet(const std::vector<Symbol>& sorted) {
  if (sorted.empty()) return;
  first_ = raw(sorted.front());
  blocks_.resize(blocks_for(raw(sorted.back()) - first_ + 1));
  for (const Symbol symbol : sorted) set_bit(blocks_.data(), raw(symbol) - first_);
}

std::vector<Symbol> SymbolSet::members() const {
  std::vector<Symbol> symbols;
  for_each_bit<std::uint32_t>(
      blocks_, [&](std::uint32_t bit) { symbols.push_back(id_at<Symbol>(first_ + bit)); });
  return symbols;
}

void TransitionCache::add(std::uint32_t key, Transition transition) {
  std::uint32_t at = key;
  while (slots_[at & mask_].key.load(std::memory_order_relaxed) != none<std::uint32_t>) ++at;
  slots_[at & mask_].transition = transition;
  slots_[at & mask_].key.store(key, std::memory_order_release);
  ++used_;
}

void TransitionCache::add_all(const TransitionCache& other) {
  for (const Slot& slot : other.slots_) {
    const std::uint32_t key = slot.key.load(std::memory_order_relaxed);
    if (key != none<std::uint32_t>) add(key, slot.transition);
  }
}

State::State(const Items& items, Kernel dots, const State* unflagged,
             const TransitionCache& no_transitions)
    : kernel(std::move(dots)),
      ready(ready_items(items, kernel)),
      core(unflagged == nullptr ? this : unflagged),
      transitions_(&no_transitions) {}

bool State::has(Item item) const {
  const auto found = std::ranges::lower_bound(kernel, KernelItem(item, false));
  return found != kernel.end() && found->item() == item;
}

}  // namespace troupe::detail::lr
