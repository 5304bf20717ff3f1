// Plots a simulation as SVG: the machine's activity during the round with the most work, and how
// the rounds compare.

#pragma once

#include <string>
#include <vector>

#include "simulation/machine/results.hpp"
#include "simulation/render/diagram.hpp"

namespace troupe::detail::simulation {

class Plot {
 public:
  /// Whether the rounds are requests, not sentences.
  explicit Plot(bool requests) : requests_(requests) {}

  /// `round` has its activity.
  void add(const std::string& name, const Round& round);
  std::string svg() const;

 private:
  Diagram first_trees() const;
  Diagram activity() const;
  Diagram later_trees() const;

  bool requests_;
  std::vector<Point> points_;
  std::string name_;
  Round largest_;
};

}  // namespace troupe::detail::simulation
