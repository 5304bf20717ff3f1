// Simulating the same sentences on many machines. docs/simulation.md shows it in use.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "troupe/simulator.hpp"

namespace troupe {

/// A key of a machine file, and the values to try.
struct SweepAxis {
  std::string key;
  std::vector<std::string> values;
};

/// One machine's figures, as sums over all sentences.
struct SweepRow {
  double speed_up() const { return over_finish_time(total_work); }
  /// Against the best run on one processor.
  double absolute_speed_up() const { return over_finish_time(sequential_time); }
  double efficiency() const {
    return processors == 0 ? 0 : absolute_speed_up() / static_cast<double>(processors);
  }
  double over_finish_time(std::uint64_t time) const {
    return total_finish_time == 0
               ? 0
               : static_cast<double>(time) / static_cast<double>(total_finish_time);
  }

  std::vector<MachineSetting> swept;  ///< one for each axis
  Machine machine;
  std::string failure = {};      ///< the message if a sentence met a limit; then all figures are 0
  std::uint64_t processors = 0;  ///< the most that a sentence had
  std::size_t parsed = 0;        ///< the sentences that have a tree
  std::uint64_t total_finish_time = 0;  ///< with `Sweep::overlap`, when the last one finishes
  std::uint64_t total_work = 0;
  /// The least work on one processor with the same costs: with pruning or without, and as agents or
  /// as a shard, as far as the sweep has those.
  std::uint64_t sequential_time = 0;
  std::size_t most_shards = 0;  ///< that a sentence had; 0 unless the mapping is `position`
  std::uint64_t handlings = 0;
  std::uint64_t remote_messages = 0;  ///< these four are as in `Timing`
  std::uint64_t hops = 0;
  std::uint64_t queue_wait = 0;
  std::uint64_t link_wait = 0;
};

struct Sweep {
  /// Each machine is `load_machine` of these two and its values on the axes.
  std::string machine_file = {};
  std::vector<MachineSetting> settings = {};
  std::vector<SweepAxis> axes = {};
  bool overlap = false;  ///< whether all sentences share the machine at once
  /// Gets each row as soon as those before it are there too, with how many there will be. It is
  /// called on any thread, one call at a time.
  std::function<void(const SweepRow&, std::size_t rows)> on_row = {};
};

/// A row for each combination of values; the last axis changes first. The points run in parallel,
/// each on one thread. `simulation`'s own machine, plot, trace and explanation are not used. Throws
/// `Error` before it begins if any of the machines is wrong, or if none of them uses a swept key.
std::vector<SweepRow> sweep(const Grammar& grammar, std::span<const Sentence> sentences,
                            const Sweep& machines, const Simulation& simulation = {},
                            Semantics semantics = {});

/// Speed-up and efficiency against the swept `key`, or if that is empty against each, as SVG.
std::string plot_sweep(std::span<const SweepRow> rows, const std::string& key = {});

}  // namespace troupe
