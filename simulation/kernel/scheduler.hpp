// The kernel's schedulers: Time Warp, sequential, and one that checks rollback. All three commit
// the same events.

#pragma once

#include "simulation/kernel/event.hpp"

namespace troupe::detail::kernel {

enum class Scheduler {
  timewarp,
  sequential,
  rollback_check,  ///< sequential, but undoes and redoes every event
};

struct Schedule {
  Scheduler scheduler = Scheduler::timewarp;
  Time window = 0;  ///< how far past GVT a partition may go; 0 adapts
};

}  // namespace troupe::detail::kernel
