// PHOLD, the usual synthetic load for parallel simulators. A fixed number of events circulate: each
// causes one more after a random delay, at the same process or at a random one.

#pragma once

#include <cstdint>

#include "simulation/kernel/executor.hpp"
#include "simulation/kernel/scheduler.hpp"

namespace troupe::detail::simulation {

struct Phold {
  struct Result {
    kernel::KernelStats kernel_stats;
    std::uint64_t digest = 0;  ///< of each process's committed events, in their order
  };

  Result run(kernel::Schedule schedule, kernel::Executor& executor) const;

  std::uint32_t processes = 4096;
  std::uint32_t events_each = 16;
  /// How many events in 100 go to a random process.
  std::uint32_t remote_percent = 25;
  /// A delay is 1 and an exponentially distributed time with this mean, rounded down.
  double mean_delay = 100;
  kernel::Time end = 10'000;
  std::uint64_t seed = 1;
};

}  // namespace troupe::detail::simulation
