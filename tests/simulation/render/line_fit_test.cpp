// Which points get a line in a plot.

#include "simulation/render/line_fit.hpp"

#include <doctest/doctest.h>

#include <algorithm>

using troupe::detail::simulation::fitted_line;

TEST_CASE("a line is fitted to points that rise, and none to a plateau or to scatter") {
  const auto legend_for = [](int count, auto height) {
    std::vector<troupe::detail::simulation::Point> points;
    for (int x = count; x > 0; --x) points.push_back({1.0 * x, 1.0 * height(x)});
    const auto line = fitted_line(points, "n");
    CHECK(line.points.empty() != line.name.starts_with("fit"));
    return line.name;
  };
  CHECK(legend_for(20, [](int x) { return 2 * x + 3; }) == "fit: 2 n +3 (R² 1.00)");
  CHECK(legend_for(2, [](int x) { return x; }) == "too few for a line");
  CHECK(legend_for(20, [](int) { return 7; }) == "no line, since they do not rise (R² 0.00)");
  CHECK(legend_for(20, [](int x) {
          return std::min(x, 10);
        }).starts_with("no line, since a part is a plateau"));
  CHECK(legend_for(20, [](int x) {
          return std::max(x, 11);
        }).starts_with("no line, since a part is a plateau"));
  CHECK(legend_for(20, [](int x) {
          return x + x % 2 * 30;
        }).starts_with("no line, since it would explain too little"));
}
