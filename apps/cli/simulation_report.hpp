// Prints a simulation's results as text, JSON Lines or CSV.

#pragma once

#include <span>
#include <string>

#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"
#include "base/text/json.hpp"

namespace troupe::cli {

/// A sentence or a request.
struct SimulatedInput {
  std::string place;
  std::string shown;
  Json head;  ///< the fields that say which it is
};

class SimulationReport {
 public:
  /// The references must outlive the report.
  SimulationReport(const Settings& settings, const Machine& machine, Console& console);

  /// `inputs` has one entry for each of the round's sentences.
  void print(std::span<const SimulatedInput> inputs, const Round& round);
  /// Keeps the place of one that could not be simulated.
  void print_failure(const SimulatedInput& input, const std::string& message);

 private:
  Json fields(const SimulatedInput& input, const Timing& timing, const Round& round) const;
  void print_fields(Json object);
  void print_trees(const Timing& timing);
  void print_machine(const Round& round);
  void print_causes(const Round& round);
  void print_critical_steps(const Timing& timing);
  void row(std::string_view name, std::string_view value);

  const Settings& settings_;
  Console& console_;
  double unit_seconds_;
  Json set_;  // the keys of `--set`
  bool requests_;
  std::vector<std::string> columns_;
};

}  // namespace troupe::cli
