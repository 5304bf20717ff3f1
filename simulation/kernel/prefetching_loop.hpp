// A loop over events that loads what the next ones need, while it handles the present one.
//
// Events of one time are for different processes, whose states are seldom in the cache.

#pragma once

#include <cstddef>

namespace troupe::detail::kernel {

/// `prefetch` gets each item twice before `handle` does: early, and then with `follow_pointers`
/// true, to go on from what it has loaded.
template <class Items, class Prefetch, class Handle>
void for_each_prefetched(const Items& items, Prefetch prefetch, Handle handle) {
  constexpr std::size_t distance = 4;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i + 2 * distance < items.size()) prefetch(items[i + 2 * distance], false);
    if (i + distance < items.size()) prefetch(items[i + distance], true);
    handle(items[i]);
  }
}

}  // namespace troupe::detail::kernel
