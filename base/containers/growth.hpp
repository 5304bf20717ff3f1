// Reserving and appending for a vector that may become so large that filling or moving it takes a
// good part of a second.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "base/limits/budget.hpp"

namespace troupe::detail {

/// Reserves room in a vector or a string, and asks for huge pages. Filling a large one otherwise
/// spends most of its time on page faults.
template <class Container>
void reserve_large(Container& items, std::size_t size) {
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  items.reserve(size);
  void* data = items.data();
  std::size_t bytes = size * sizeof(typename Container::value_type);
  if (std::align(huge_page, huge_page, data, bytes) != nullptr)
    madvise(data, bytes - bytes % huge_page, MADV_HUGEPAGE);
}

/// Doubles the capacity, and checks the budget while it copies. An exception changes nothing.
template <class T>
[[gnu::noinline]] void grow_within_budget(std::vector<T>& items) {
  constexpr std::size_t step = (std::size_t{1} << 20U) / sizeof(T);
  std::vector<T> larger;
  reserve_large(larger, std::max<std::size_t>(2 * items.size(), 16));
  for (std::span<const T> rest = items; !rest.empty();) {
    const std::span<const T> part = rest.first(std::min(step, rest.size()));
    poll_budget(part.size());
    larger.insert(larger.end(), part.begin(), part.end());
    rest = rest.subspan(part.size());
  }
  items.swap(larger);
}

template <class T>
[[gnu::always_inline]] inline void push_within_budget(std::vector<T>& items, T item) {
  if (items.size() == items.capacity()) [[unlikely]]
    grow_within_budget(items);
  items.emplace_back() = item;  // `push_back` would take its address, and so keep it in memory
}

}  // namespace troupe::detail
