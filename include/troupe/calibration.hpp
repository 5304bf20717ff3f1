// Measuring a real computer or cluster, to make a simulated machine that predicts its times.

#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "troupe/input.hpp"
#include "troupe/machine.hpp"
#include "troupe/options.hpp"

namespace troupe {

struct CalibrationOptions {
  /// Of the parser that is measured: its threads or its nodes, and its limits. It is always the
  /// packed network with pruning, and a cluster splits positions.
  Options parser = {};
  std::size_t best = 0;  ///< as in `Machine`
  /// Is told on the caller's thread how many sentences have been measured.
  std::function<void(std::size_t)> on_progress = {};
};

struct Calibration {
  /// The seconds for all the sentences that were measured, one after another.
  struct Check {
    std::size_t processors = 0;
    double measured = 0;
    double predicted = 0;
  };

  Machine machine;  ///< with `Mapping::position`, and a processor for each thread or node
  std::vector<Check> checks;
  std::vector<std::string> warnings;
};

/// It parses each sentence 25 times. The costs hold for this grammar and for sentences
/// like these, which should be heavy. Throws `Error` if none has a parse, or the grammar has no
/// shards.
Calibration calibrate(const Grammar& grammar, std::span<const Sentence> sentences,
                      const CalibrationOptions& options = {});

}  // namespace troupe
