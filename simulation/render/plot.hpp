// Plots a simulation as SVG: how the rounds compare, the machine's activity during the one with the
// most work, and each processor's load in all together.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "simulation/machine/machine.hpp"
#include "simulation/machine/results.hpp"
#include "simulation/render/diagram.hpp"

namespace troupe::detail::simulation {

class Plot {
 public:
  explicit Plot(Machine machine) : machine_(std::move(machine)) {}

  /// `round` has its activity and its loads. It is of sentences, or else of a request.
  void add(const std::string& name, const Round& round, bool of_request);
  std::string svg() const;

 private:
  /// A time as its axis has it.
  double shown(Time time) const;
  std::string time_label() const;
  Diagram first_trees() const;
  Diagram activity() const;
  Diagram later_trees() const;
  std::vector<HeatMap> heat_maps() const;

  Machine machine_;
  bool requests_ = false;
  std::uint64_t processors_ = 0;
  double time_ = 0;  // of all rounds
  std::map<std::uint64_t, ProcessorLoad> loads_;
  std::vector<Point> points_;
  std::string name_;
  Round largest_;
};

}  // namespace troupe::detail::simulation
