// Appending to a vector that may become so large that moving it takes a good part of a second.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "base/limits/budget.hpp"

namespace troupe::detail {

/// Doubles the capacity, and checks the budget while it copies. An exception changes nothing.
template <class T>
[[gnu::noinline]] void grow_within_budget(std::vector<T>& items) {
  constexpr std::size_t step = (std::size_t{1} << 20U) / sizeof(T);
  std::vector<T> larger;
  larger.reserve(std::max<std::size_t>(2 * items.size(), 16));
  for (std::span<const T> rest = items; !rest.empty();) {
    const std::span<const T> part = rest.first(std::min(step, rest.size()));
    poll_budget(part.size());
    larger.insert(larger.end(), part.begin(), part.end());
    rest = rest.subspan(part.size());
  }
  items.swap(larger);
}

template <class T>
void push_within_budget(std::vector<T>& items, const T& item) {
  if (items.size() == items.capacity()) [[unlikely]]
    grow_within_budget(items);
  items.push_back(item);
}

}  // namespace troupe::detail
