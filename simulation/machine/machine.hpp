// Checks a simulated `Machine` against its limits, and finds its cost for each role of agent.

#pragma once

#include <array>

#include "simulation/kernel/event.hpp"
#include "troupe/error.hpp"
#include "troupe/machine.hpp"

namespace troupe::detail::simulation {

using kernel::Time;

/// For each `network::Role`.
inline constexpr std::array cost_of_role{&HandleCosts::manager, &HandleCosts::type1,
                                         &HandleCosts::type2, &HandleCosts::type3,
                                         &HandleCosts::semantic};

/// For each kind of work that a shard's step counts.
inline constexpr std::array cost_of_work{
    &ShardCosts::join,      &ShardCosts::import,    &ShardCosts::item, &ShardCosts::pass_join,
    &ShardCosts::pass_lane, &ShardCosts::pass_item, &ShardCosts::split};

inline constexpr double least_bandwidth = 1e-8;
inline constexpr double most_slowdown = 100;

inline void check_time(Time time) {
  if (time > kernel::never / 4) throw LimitError("the simulated time is past the limit of 2^62");
}

/// Throws `Error` for a handling that takes no time, and `LimitError` for a figure past its limit.
void check(const Machine& machine);

}  // namespace troupe::detail::simulation
