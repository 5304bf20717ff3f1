// A change of one stretch of a sequence.

#pragma once

#include <algorithm>
#include <cstddef>

namespace troupe::detail {

/// So many items from `start` on have given way to so many others.
struct Splice {
  std::size_t start;
  std::size_t removed;
  std::size_t added;
};

/// The shortest splice that makes `after` of `before`.
template <class Range>
Splice difference(const Range& before, const Range& after) {
  const auto head =
      static_cast<std::size_t>(std::ranges::mismatch(before, after).in1 - before.begin());
  std::size_t tail = 0;
  while (head + tail < std::min(before.size(), after.size()) &&
         before[before.size() - 1 - tail] == after[after.size() - 1 - tail])
    ++tail;
  return {head, before.size() - head - tail, after.size() - head - tail};
}

}  // namespace troupe::detail
