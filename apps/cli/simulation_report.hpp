// Prints a simulation's results as text, JSON Lines or CSV.

#pragma once

#include <span>
#include <string>

#include "agents/network/wiring.hpp"
#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"
#include "base/text/json.hpp"
#include "simulation/machine/results.hpp"

namespace troupe::cli {

/// A sentence or a request.
struct Subject {
  std::string place;
  std::string shown;
  Json head;  ///< the fields that say which it is
};

class Report {
 public:
  /// The references must outlive the report.
  Report(const Settings& settings, const detail::network::Wiring& wiring, Console& console);

  /// A subject for each of the round's sentences.
  void print(std::span<const Subject> subjects, const detail::simulation::Round& round);
  /// Keeps the place of one that could not be simulated.
  void print_failure(const Subject& subject, const std::string& message);

 private:
  Json fields(const Subject& subject, const detail::simulation::Timing& timing,
              const detail::simulation::Round& round) const;
  void print_fields(Json object);
  void print_trees(const detail::simulation::Timing& timing);
  void print_machine(const detail::simulation::Round& round);
  void row(std::string_view name, std::string_view value);

  const Settings& settings_;
  const detail::network::Wiring& wiring_;
  Console& console_;
  bool requests_;
  std::vector<std::string> columns_;
};

}  // namespace troupe::cli
