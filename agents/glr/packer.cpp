#include "agents/glr/packer.hpp"

#include <utility>

namespace troupe::detail::glr {

void Packer::commit() {
  // A counting sort, after which each count is where its node's choices end.
  std::uint32_t first = 0;
  for (Entry& entry : entries_) first += std::exchange(entry.count, first);
  grouped_.resize(derived_.size());
  for (const Derived& derived : derived_)
    grouped_[entries_[derived.entry].count++] = derived.choice;
  first = 0;
  for (const Entry& entry : entries_) {
    forest_.set_choices(entry.node, std::span(grouped_).subspan(first, entry.count - first));
    first = entry.count;
  }
  by_key_.clear();
  entries_.clear();
  derived_.clear();
}

}  // namespace troupe::detail::glr
