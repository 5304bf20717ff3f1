// Plots a sweep as SVG: speed-up and efficiency against a key, with a curve for each combination of
// the other keys' values.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "troupe/machine.hpp"

namespace troupe::detail::simulation {

struct SweepPoint {
  std::vector<MachineSetting> swept;
  const Machine* machine;
  double speed_up;
  double absolute_speed_up;
  double efficiency;
};

/// Against each swept key, if `key` is empty. Throws `Error` if it is another.
std::string sweep_svg(std::span<const SweepPoint> points, const std::string& key);

}  // namespace troupe::detail::simulation
