// A simulated parallel computer. docs/simulation.md describes the model.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace troupe {

enum class Topology { full, mesh, torus, hypercube };

/// Which processor gets an agent.
enum class Mapping {
  round_robin,  ///< in turn, by their numbers
  block,        ///< equal stretches of numbers
  rule,         ///< a rule's agents together, and the rules in turn
  symbol,       ///< all rules of a nonterminal together
  random,
  /// The shards that a packed parser runs: each processor has all agents, for some of the starts.
  position,
  file,  ///< as `Machine::mapping_file` says
};

/// The time that each kind of agent takes to handle a message. At least 1.
struct HandleCosts {
  std::uint64_t manager = 1;
  std::uint64_t type1 = 1;
  std::uint64_t type2 = 1;
  std::uint64_t type3 = 1;
  std::uint64_t semantic = 1;

  bool operator==(const HandleCosts&) const = default;
};

/// The time that a shard takes for each piece of its work.
struct ShardCosts {
  std::uint64_t join = 1;       ///< in recognition: a message for a block of starts; at least 1
  std::uint64_t import = 1;     ///< taking a later shard's trees of one symbol, block and end
  std::uint64_t item = 0;       ///< storing an item, or a left part that waits
  std::uint64_t pass_join = 1;  ///< repeating one of those messages in a pass
  std::uint64_t pass_lane = 0;  ///< each start that such a message joins
  std::uint64_t pass_item = 0;  ///< an item's value for one start, in a pass
  std::uint64_t split = 1;      ///< finding an item's derivations, for each of its words
  std::uint64_t query = 2;      ///< asking another shard for those, and getting its answer

  bool operator==(const ShardCosts&) const = default;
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

  /// The bytes that a link carries in a unit of time; 0 is no limit. Messages queue for a link.
  double bandwidth = 0;
  std::uint64_t message_bytes = 1;  ///< of each message; a shard's trees and values come on top
  std::string mapping_file = {};

  /// These six are for `Mapping::position`. A sentence has up to `shards`, or for 0 one for each
  /// processor, but no more than one for each `shard_words`.
  std::uint64_t shards = 0;
  std::uint64_t shard_words = 1;
  /// Whether a sentence begins in one shard, and begins again in several if it proves heavy. A
  /// parser on threads does so.
  bool only_heavy = false;
  /// The shards find so many best trees; for 0 they count all. Measured costs hold for one of
  /// these.
  std::uint64_t best = 0;
  ShardCosts shard_costs = {};
  double slowdown = 1;  ///< multiplies those costs in a sentence that has several shards

  double unit_seconds = 0;  ///< how long a unit of time is; 0 if that is not known
  std::string name = {};    ///< for plots

  bool operator==(const Machine&) const = default;
};

/// A key of a machine file, and its value without quotes.
struct MachineSetting {
  std::string key;
  std::string value;

  bool operator==(const MachineSetting&) const = default;
};

/// Reads a machine file. Throws `Error`, naming the line and the key.
Machine load_machine(const std::string& path);
/// The same as if the file had these settings, of which later ones win. The path may be empty.
Machine load_machine(const std::string& path, std::span<const MachineSetting> settings);
/// Those that make this machine of the default one.
std::vector<MachineSetting> settings_of(const Machine& machine);
/// The same as the text of a machine file.
std::string to_toml(const Machine& machine);

}  // namespace troupe
