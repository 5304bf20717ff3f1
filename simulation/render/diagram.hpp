// Draws scatter, line and area charts with labelled axes, as SVG.

#pragma once

#include <span>
#include <string>
#include <vector>

namespace troupe::detail::simulation {

struct Point {
  double x;
  double y;
};

struct Series {
  enum class Style {
    dots,
    line,
    area,
    marks,  ///< an upright line at each `x`
  };

  std::string name;
  Style style;
  std::vector<Point> points;
};

/// Both axes start at 0.
struct Diagram {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
};

/// One picture, with the charts below each other.
std::string svg(std::span<const Diagram> charts);

}  // namespace troupe::detail::simulation
