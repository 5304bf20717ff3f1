// Operations on sorted vectors that serve as sets.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

namespace troupe::detail {

template <class T>
void sort_unique(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Of neighbours with equal keys, keeps the first.
void unique_by(auto& items, auto key) {
  const auto same = [&](const auto& a, const auto& b) {
    return std::invoke(key, a) == std::invoke(key, b);
  };
  items.erase(std::unique(items.begin(), items.end(), same), items.end());
}

/// Like `std::ranges::equal_range`, whose result Clang 14 cannot make with libstdc++.
auto with_key(const auto& sorted, const auto& wanted, auto key) {
  return std::span(std::ranges::lower_bound(sorted, wanted, {}, key),
                   std::ranges::upper_bound(sorted, wanted, {}, key));
}

}  // namespace troupe::detail
