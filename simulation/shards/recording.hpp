// Runs a sentence's real shards on one thread, and records their steps for the simulator to time.
//
// What a shard does in a column depends on no timing, and the shards wait for each other in a fixed
// pattern. So one recording holds for every machine with that many shards.

#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "agents/network/wiring.hpp"
#include "simulation/machine/machine.hpp"

namespace troupe::detail::simulation {

/// In the order of `cost_of_work`.
using WorkCounts = std::array<std::uint64_t, cost_of_work.size()>;

struct ShardStep {
  enum class Kind : std::uint8_t {
    announce,  ///< the first shard tells all later ones of the sentence, or of a pass
    fill,
    evaluate,
    read,  ///< the first shard finds derivations, also in the others' charts
  };

  Kind kind = Kind::announce;
  bool exports = false;  ///< whether it sends its trees or their values to all earlier shards
  std::uint32_t shard = 0;
  std::uint32_t phase = 0;  ///< 0 for recognition, and then each pass
  std::uint32_t column = 0;
  std::uint32_t awaited = 0;  ///< the messages that it needs
  std::uint64_t bytes = 0;    ///< of each message that it sends
  std::uint32_t asked = 0;    ///< the shard whose chart is read, in so many queries
  std::uint64_t queries = 0;
  WorkCounts work{};
  double seconds = 0;  ///< that it really took
};

struct ShardRecording {
  std::size_t shards() const { return by_shard.size(); }

  /// Calls `visit` with each step that waits for a message from `step`.
  template <class Visit>
  void for_each_receiver(const ShardStep& step, Visit visit) const {
    if (step.kind == ShardStep::Kind::announce) {
      for (std::size_t shard = shards(); shard-- > 1;) visit(columns[shard][step.phase][0]);
    } else if (step.exports) {
      for (std::size_t shard = step.shard; shard-- > 0;)
        visit(columns[shard][step.phase][step.column]);
    }
  }

  /// Each comes after those that it waits for.
  std::vector<ShardStep> steps;
  std::vector<std::vector<std::uint32_t>> by_shard;
  /// The step of each shard, phase and column.
  std::vector<std::vector<std::vector<std::uint32_t>>> columns;
  std::size_t length = 0;
  std::string count;
};

/// It has the shards that `machine` gives it, or fewer where more would not shorten the first one's
/// work.
ShardRecording record_shards(const network::Wiring& wiring, std::span<const Token> tokens,
                             const Machine& machine);

}  // namespace troupe::detail::simulation
