// Numbers a few distinct values in the order in which they first come, by a linear search.

#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace troupe::detail {

/// Appends the item if it is not there yet.
template <class Item>
std::size_t index_in(std::vector<Item>& items, const Item& item) {
  const auto index = static_cast<std::size_t>(std::ranges::find(items, item) - items.begin());
  if (index == items.size()) items.push_back(item);
  return index;
}

}  // namespace troupe::detail
