// How a kernel runs a model. The committed events are the same in each case.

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
