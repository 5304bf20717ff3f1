#include "simulation/render/line_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace troupe::detail::simulation {
namespace {

struct Line {
  explicit Line(std::span<const Point> points) {
    const auto count = static_cast<double>(points.size());
    Point mean{0, 0};
    for (const auto [x, y] : points) mean = {mean.x + x / count, mean.y + y / count};
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (const auto [x, y] : points) {
      xx += (x - mean.x) * (x - mean.x);
      xy += (x - mean.x) * (y - mean.y);
      yy += (y - mean.y) * (y - mean.y);
    }
    const auto is_level = [&](Point point) { return point.y == points.front().y; };
    if (points.front().x == points.back().x || std::ranges::all_of(points, is_level)) return;
    slope = xy / xx;
    offset = mean.y - slope * mean.x;
    r_squared = xy * xy / (xx * yy);
  }

  double slope = 0;
  double offset = 0;
  double r_squared = 0;
};

/// Whether the points in the first or the last half of the range rise much less than all do.
bool has_plateau(std::span<const Point> points, const Line& whole) {
  const double middle = (points.front().x + points.back().x) / 2;
  const auto border = std::ranges::upper_bound(points, middle, {}, &Point::x);
  return std::ranges::any_of(
      std::array{std::span(points.begin(), border), std::span(border, points.end())},
      [&](std::span<const Point> half) {
        const bool tells =
            half.size() >= 3 && 4 * (half.back().x - half.front().x) >= middle - points.front().x;
        return tells && Line(half).slope < whole.slope / 5;
      });
}

}  // namespace

Series fitted_line(std::vector<Point> points, std::string_view variable) {
  if (points.size() < 3) return {"too few for a line", Series::Style::line, {}};
  std::ranges::sort(points, {}, &Point::x);
  const Line line(points);
  const char* refusal = nullptr;
  if (line.slope <= 0) {
    refusal = "they do not rise";
  } else if (line.r_squared < 0.5) {
    refusal = "it would explain too little";
  } else if (has_plateau(points, line)) {
    refusal = "a part is a plateau";
  }
  if (refusal != nullptr)
    return {fmt::format("no line, since {} (R² {:.2f})", refusal, line.r_squared),
            Series::Style::line,
            {}};
  const double from = std::max(points.front().x, -line.offset / line.slope);
  const double to = points.back().x;
  return {fmt::format("fit: {:.3g} {} {:+.3g} (R² {:.2f})", line.slope, variable, line.offset,
                      line.r_squared),
          Series::Style::line,
          {{from, line.offset + line.slope * from}, {to, line.offset + line.slope * to}}};
}

}  // namespace troupe::detail::simulation
