// The settings of a simulation: the machine, the scheduler, and what is to be recorded.

#pragma once

#include "base/limits/limits.hpp"
#include "simulation/kernel/scheduler.hpp"
#include "simulation/machine/machine.hpp"

namespace troupe::detail::simulation {

struct Setup {
  Machine machine;
  kernel::Schedule schedule;
  bool pruned = false;
  /// Whether every tree is a message of its own. Then a round may have `most_messages`.
  bool each_tree = false;
  std::size_t most_messages = limits::tree_messages;
  bool wants_activity = false;
  bool wants_handlings = false;
  bool wants_loads = false;
  bool wants_critical_path = true;
  bool wants_critical_steps = false;
  std::vector<std::uint32_t> placement = {};  ///< each agent's processor, for `Mapping::file`
};

}  // namespace troupe::detail::simulation
