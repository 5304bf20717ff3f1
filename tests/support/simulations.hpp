// Random simulated machines, and what the schedulers must agree on.

#pragma once

#include <functional>
#include <string>

#include "simulation/kernel/executor.hpp"
#include "simulation/machine/results.hpp"
#include "simulation/machine/setup.hpp"
#include "tests/support/grammars.hpp"

namespace troupe::testing {

/// It records all that can be recorded. Its mapping places `agents`, and is not `position`.
simulation::Setup random_setup(Random& random, std::size_t agents);
simulation::Setup under(simulation::Setup setup, kernel::Scheduler scheduler,
                        kernel::Time window = 0);

/// All that must not depend on the scheduler.
std::string committed(const simulation::Round& round);
/// Requires that a round's loads, handlings, flows and critical steps fit its totals.
void require_consistent(const simulation::Round& round);

using ScheduledRun = std::function<simulation::Round(kernel::Scheduler, kernel::Executor&)>;
/// Requires that the sequential round is consistent, and that the other schedulers commit the same.
/// Returns the totals of Time Warp on `executor`.
simulation::Totals require_schedulers_agree(const simulation::Round& expected,
                                            const ScheduledRun& run, kernel::Executor& executor,
                                            kernel::Executor& actors);

}  // namespace troupe::testing
