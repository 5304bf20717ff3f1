// Finds the costs of a shard's work from the times that recorded steps really took.

#pragma once

#include <array>
#include <span>

#include "simulation/shards/recording.hpp"

namespace troupe::detail::simulation {

/// Seconds for each of `cost_of_work`, by non-negative least squares. A kind of work that no step
/// has gets the cost of a join in recognition.
std::array<double, cost_of_work.size()> fit_costs(std::span<const ShardRecording> recordings);

}  // namespace troupe::detail::simulation
