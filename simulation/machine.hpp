// A simulated parallel computer. The defaults are the machine of section 4.3 of the 1988 paper: a
// processor for each agent, and one unit of time for each handling and each message.

#pragma once

#include <array>
#include <cstdint>

#include "agents/network/wiring.hpp"
#include "simulation/kernel/event.hpp"

namespace troupe::detail::simulation {

using kernel::Time;

enum class Topology { full, mesh, torus, hypercube };

/// Which processor gets an agent.
enum class Mapping {
  round_robin,  ///< in turn, by their numbers
  block,        ///< equal stretches of numbers
  rule,         ///< a rule's agents together, and the rules in turn
  symbol,       ///< all rules of a nonterminal together
  random,
};

struct Machine {
  std::uint64_t processors = 0;  ///< 0 for as many as there are agents
  Topology topology = Topology::full;
  std::uint64_t width = 0;  ///< processors in a row of a mesh or torus; 0 for a square
  Mapping mapping = Mapping::round_robin;
  std::uint64_t seed = 1;

  /// To handle a message, for each `network::Role`. At least 1.
  std::array<Time, 5> handle_costs{1, 1, 1, 1, 1};
  /// Added to a handling for each message that it sends.
  Time send_cost = 0;
  /// A message's way to another processor takes `message_cost`, and `hop_cost` for each link.
  Time message_cost = 1;
  Time hop_cost = 0;
  /// Its way to an agent on the same processor.
  Time local_cost = 1;

  Time word_delay = 0;
  /// Section 4.2: a rule's last agent does the work of its Type-1 agent, unless that is a hub.
  bool eliminate_type1 = false;
};

}  // namespace troupe::detail::simulation
