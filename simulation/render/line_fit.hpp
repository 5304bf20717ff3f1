// A least-squares line through a chart's points, where a line describes them.

#pragma once

#include <string_view>
#include <vector>

#include "simulation/render/diagram.hpp"

namespace troupe::detail::simulation {

/// Its name has the formula in `variable`, and R². It has no points, and its name says why, if the
/// data are few or scattered, or if a part of them is a plateau.
Series fitted_line(std::vector<Point> points, std::string_view variable);

}  // namespace troupe::detail::simulation
