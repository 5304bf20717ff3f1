// Vectors as sets.
#pragma once

#include <algorithm>
#include <vector>

namespace troupe::detail {

template <class T>
void sort_unique(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace troupe::detail
