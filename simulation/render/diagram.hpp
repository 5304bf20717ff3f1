// Draws scatter, line and area charts with labelled axes, and heat maps, as SVG.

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
    joined_dots,
    area,
    marks,  ///< an upright line at each `x`
  };

  std::string name;
  Style style;
  std::vector<Point> points;  ///< without any, it is just a note in the legend
};

/// An axis starts at 0, unless it is logarithmic. Then all its values are above 0.
struct Diagram {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  bool logarithmic_x = false;
  bool logarithmic_y = false;
  /// If there are any, the x axis has these at 0, 1 and so on, in place of numbers.
  std::vector<std::string> categories = {};
};

struct HeatMap {
  std::string title;
  std::string note;  ///< what a cell is
  std::string unit;  ///< after the numbers on the scale
  std::size_t columns = 1;
  std::vector<double> cells;  ///< row by row
};

/// One picture, with its parts below each other.
class Picture {
 public:
  /// The heading is wrapped, and cut after a few lines.
  explicit Picture(std::string_view heading);

  void add(const Diagram& chart);
  /// Side by side; two fit.
  void add(std::span<const HeatMap> maps);
  std::string svg() const;

 private:
  void add_part(const std::string& part, double height);

  std::string body_;
  double height_ = 0;
};

}  // namespace troupe::detail::simulation
