// Checks a simulated `Machine` against its limits, and finds its cost for each role of agent.

#pragma once

#include <array>

#include "simulation/kernel/event.hpp"
#include "troupe/machine.hpp"

namespace troupe::detail::simulation {

using kernel::Time;

/// For each `network::Role`.
inline constexpr std::array cost_of_role{&HandleCosts::manager, &HandleCosts::type1,
                                         &HandleCosts::type2, &HandleCosts::type3,
                                         &HandleCosts::semantic};

/// Throws `Error` for a handling that takes no time, and `LimitError` for a figure past its limit.
void check(const Machine& machine);

}  // namespace troupe::detail::simulation
