#include "simulation/shards/cost_fit.hpp"

#include <map>
#include <numeric>

namespace troupe::detail::simulation {
namespace {

using Costs = std::array<double, cost_of_work.size()>;

/// All steps of one kind in one shard. A single step is too short to time well.
struct Observation {
  Costs work{};
  double seconds = 0;
};

std::vector<Observation> observations_of(std::span<const ShardRecording> recordings) {
  std::vector<Observation> all;
  for (const ShardRecording& recording : recordings) {
    std::map<std::pair<std::uint32_t, ShardStep::Kind>, Observation> sums;
    for (const ShardStep& step : recording.steps) {
      Observation& sum = sums[{step.shard, step.kind}];
      for (std::size_t kind = 0; kind < sum.work.size(); ++kind)
        sum.work.at(kind) += static_cast<double>(step.work.at(kind));
      sum.seconds += step.seconds;
    }
    for (const auto& entry : sums) {
      if (entry.second.seconds > 0) all.push_back(entry.second);
    }
  }
  return all;
}

}  // namespace

// Coordinate descent on the normal equations. An error is weighted by the inverse of its time, so
// that short shards count too.
Costs fit_costs(std::span<const ShardRecording> recordings) {
  std::array<Costs, cost_of_work.size()> products{};
  Costs targets{};
  for (const auto& [work, seconds] : observations_of(recordings)) {
    for (std::size_t i = 0; i < work.size(); ++i) {
      targets.at(i) += work.at(i);
      for (std::size_t j = 0; j < work.size(); ++j)
        products.at(i).at(j) += work.at(i) * work.at(j) / seconds;
    }
  }
  Costs costs{};
  for (int round = 0; round < 10'000; ++round) {
    for (std::size_t i = 0; i < costs.size(); ++i) {
      if (targets.at(i) == 0) continue;
      const double fitted =
          std::inner_product(costs.begin(), costs.end(), products.at(i).begin(), 0.0);
      costs.at(i) = std::max(costs.at(i) + (targets.at(i) - fitted) / products.at(i).at(i), 0.0);
    }
  }
  for (std::size_t i = 0; i < costs.size(); ++i) {
    if (targets.at(i) == 0) costs.at(i) = costs.front();
  }
  return costs;
}

}  // namespace troupe::detail::simulation
