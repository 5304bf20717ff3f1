#include "simulation/machine/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::simulation {
namespace {

void check_limit(std::string_view kind, Time value, Time limit) {
  if (value > limit) {
    throw LimitError(
        fmt::format("a machine's {} of {} is past the limit of {}", kind, value, limit));
  }
}

}  // namespace

void check(const Machine& machine) {
  if (std::max(machine.processors, machine.width) > limits::processors) {
    throw LimitError(fmt::format("a machine has up to {} processors", limits::processors));
  }
  const Time longest = std::max({machine.message_cost, machine.hop_cost, machine.local_cost,
                                 machine.word_delay, machine.shard_costs.query});
  check_limit("delay", longest, limits::delay);
  const bool has_measured_unit = machine.unit_seconds > 0 && machine.unit_seconds < 1e-9;
  if (machine.mapping != Mapping::position && has_measured_unit &&
      machine.handle_costs == HandleCosts()) {
    throw Error(fmt::format(
        "on this machine an agent would handle a message in {} s, since a calibration measures "
        "only shards; keep mapping = position, or set handle_cost",
        machine.unit_seconds));
  }
  Time highest = std::max(machine.send_cost, machine.message_bytes);
  for (const auto cost : cost_of_work) highest = std::max(highest, machine.shard_costs.*cost);
  if (std::min({machine.shard_costs.join, machine.shard_words, machine.message_bytes}) == 0)
    throw Error("a machine's join cost, shard_words and message_bytes are at least 1");
  if (machine.bandwidth != 0 && !(machine.bandwidth >= least_bandwidth))
    throw Error(fmt::format("a machine's bandwidth is 0, or at least {}", least_bandwidth));
  if (!(machine.slowdown > 0 && machine.slowdown <= most_slowdown))
    throw Error(fmt::format("a machine's slowdown is above 0, and up to {}", most_slowdown));
  for (const auto cost : cost_of_role) {
    if (machine.handle_costs.*cost == 0) throw Error("a machine's handle_costs are at least 1");
    highest = std::max(highest, machine.handle_costs.*cost);
  }
  check_limit("cost", highest, limits::cost);
}

}  // namespace troupe::detail::simulation
