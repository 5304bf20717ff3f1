#include "simulation/machine/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::simulation {

void check(const Machine& machine) {
  if (std::max(machine.processors, machine.width) > limits::processors) {
    throw LimitError(fmt::format("a machine has up to {} processors", limits::processors));
  }
  Time highest = std::max({machine.send_cost, machine.message_cost, machine.hop_cost,
                           machine.local_cost, machine.word_delay});
  for (const auto cost : cost_of_role) {
    if (machine.handle_costs.*cost == 0) throw Error("a machine's handle_costs are at least 1");
    highest = std::max(highest, machine.handle_costs.*cost);
  }
  if (highest > limits::cost) {
    throw LimitError(
        fmt::format("a machine's cost of {} is past the limit of {}", highest, limits::cost));
  }
}

}  // namespace troupe::detail::simulation
