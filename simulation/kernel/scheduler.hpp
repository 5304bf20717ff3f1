// The kernel's schedulers: Time Warp, sequential, and one that checks rollback. All three commit
// the same events.

#pragma once

#include "simulation/kernel/event.hpp"
#include "simulation/kernel/executor.hpp"

namespace troupe::detail::kernel {

enum class Scheduler {
  timewarp,
  sequential,
  rollback_check,  ///< sequential, but undoes and redoes every event
};

struct Schedule {
  /// How many of an executor's threads it uses.
  std::size_t partitions(const Executor& executor) const {
    return scheduler == Scheduler::timewarp ? executor.size() : 1;
  }

  Scheduler scheduler = Scheduler::timewarp;
  Time window = 0;  ///< how far past GVT a partition may go; 0 adapts
};

}  // namespace troupe::detail::kernel
