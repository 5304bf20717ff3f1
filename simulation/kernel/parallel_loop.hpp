// Independent pieces of work on an executor's threads.

#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

#include "simulation/kernel/executor.hpp"

namespace troupe::detail::kernel {

/// Calls `work` with each index below `count`, on up to `threads`, or on the caller's if that is
/// one. After an exception no more are begun, and the one of the lowest index is thrown.
inline void for_each_index(Executor& executor, std::size_t threads, std::size_t count,
                           const std::function<void(std::size_t)>& work) {
  threads = std::min(threads, count);
  if (threads <= 1) {
    for (std::size_t index = 0; index < count; ++index) work(index);
    return;
  }
  std::atomic<std::size_t> next = 0;
  std::vector<std::exception_ptr> failures(count);
  executor.run(threads, [&](std::size_t /*thread*/) {
    const std::size_t index = next++;
    if (index >= count) return Turn::done;
    try {
      work(index);
    } catch (...) {
      failures[index] = std::current_exception();
      next = count;
    }
    return Turn::busy;
  });
  rethrow_first(failures);
}

}  // namespace troupe::detail::kernel
