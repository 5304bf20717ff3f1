// A priority queue whose top is its least entry.

#pragma once

#include <functional>
#include <queue>
#include <vector>

namespace troupe::detail {

template <class Entry>
using LeastFirst = std::priority_queue<Entry, std::vector<Entry>, std::greater<>>;

}  // namespace troupe::detail
