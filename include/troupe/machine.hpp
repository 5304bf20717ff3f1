// A simulated parallel computer. docs/simulation.md describes the model.

#pragma once

#include <cstdint>

namespace troupe {

enum class Topology { full, mesh, torus, hypercube };

/// Which processor gets an agent.
enum class Mapping {
  round_robin,  ///< in turn, by their numbers
  block,        ///< equal stretches of numbers
  rule,         ///< a rule's agents together, and the rules in turn
  symbol,       ///< all rules of a nonterminal together
  random,
};

/// The time that each kind of agent takes to handle a message. At least 1.
struct HandleCosts {
  std::uint64_t manager = 1;
  std::uint64_t type1 = 1;
  std::uint64_t type2 = 1;
  std::uint64_t type3 = 1;
  std::uint64_t semantic = 1;
};

/// The defaults are the machine of Yonezawa and Ohsawa (1988, section 4.3): a processor for each
/// agent, and one unit of time for each handling and each message.
struct Machine {
  std::uint64_t processors = 0;  ///< 0 for as many as there are agents
  Topology topology = Topology::full;
  std::uint64_t width = 0;  ///< processors in a row of a mesh or torus; 0 for a square
  Mapping mapping = Mapping::round_robin;
  std::uint64_t seed = 1;  ///< of a random mapping

  HandleCosts handle_costs = {};
  /// Added to a handling for each message that it sends.
  std::uint64_t send_cost = 0;
  /// A message's way to another processor takes `message_cost`, and `hop_cost` for each link.
  std::uint64_t message_cost = 1;
  std::uint64_t hop_cost = 0;
  /// Its way to an agent on the same processor.
  std::uint64_t local_cost = 1;
  /// From one word's arrival to the next one's.
  std::uint64_t word_delay = 0;

  /// A rule's last agent does the work of its Type-1 agent, unless that is a hub (section 4.2).
  bool eliminate_type1 = false;
};

}  // namespace troupe
