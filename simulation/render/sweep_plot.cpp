#include "simulation/render/sweep_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/containers/index_in.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "simulation/machine/machine_file.hpp"
#include "simulation/render/diagram.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::simulation {
namespace {

/// More would share their colours.
constexpr std::size_t most_curves = 8;

/// Whether values that are all above 0 span so much that a linear axis would hide the small ones.
bool spans_decades(const Diagram& chart, double Point::*coordinate) {
  double low = HUGE_VAL;
  double high = 0;
  for (const Series& series : chart.series) {
    for (const Point& point : series.points) {
      low = std::min(low, point.*coordinate);
      high = std::max(high, point.*coordinate);
    }
  }
  return low > 0 && high > 30 * low;
}

Diagram chart_against(std::span<const SweepPoint> points, std::size_t axis, Diagram chart,
                      double SweepPoint::*figure) {
  chart.x_label = points.front().swept[axis].key;
  const auto is_unlimited = [&](const SweepPoint& point) {
    return chart.x_label == "bandwidth" && point.machine->bandwidth == 0;
  };
  const bool numeric = std::ranges::all_of(points, [&](const SweepPoint& point) {
    return number_of<double>(point.swept[axis].value) && !is_unlimited(point);
  });
  std::vector<std::string> names;
  for (const SweepPoint& point : points) {
    std::string name;
    for (std::size_t other = 0; other < point.swept.size(); ++other) {
      if (other == axis) continue;
      name += fmt::format("{}{} = {}", name.empty() ? "" : ", ", point.swept[other].key,
                          visible(point.swept[other].value));
    }
    const std::size_t curve = index_in(names, name);
    if (curve >= most_curves) continue;
    if (curve == chart.series.size())
      chart.series.push_back(
          {name, numeric ? Series::Style::joined_dots : Series::Style::dots, {}});
    const std::string value = is_unlimited(point) ? "no limit" : point.swept[axis].value;
    const double x = numeric ? number_of<double>(value).value_or(0)
                             : static_cast<double>(index_in(chart.categories, value));
    chart.series[curve].points.push_back({x, point.*figure});
  }
  for (Series& series : chart.series) std::ranges::sort(series.points, {}, &Point::x);
  if (names.size() > most_curves)
    chart.series.push_back(
        {fmt::format("{} more are left out", names.size() - most_curves), {}, {}});
  chart.logarithmic_x = numeric && spans_decades(chart, &Point::x);
  chart.logarithmic_y = spans_decades(chart, &Point::y);
  return chart;
}

/// What all the machines have in common.
std::string common_machine(std::span<const SweepPoint> points) {
  std::vector<MachineSetting> common = settings_of(*points.front().machine);
  for (const SweepPoint& point : points) {
    const std::vector<MachineSetting> own = settings_of(*point.machine);
    std::erase_if(common, [&](const MachineSetting& setting) {
      return std::ranges::count(own, setting) == 0;
    });
  }
  return describe_machine(points.front().machine->name, common);
}

}  // namespace

std::string sweep_svg(std::span<const SweepPoint> points, const std::string& key) {
  if (points.empty()) return Picture("No point of the sweep has a result.").svg();
  const std::vector<MachineSetting>& axes = points.front().swept;
  if (!key.empty() && std::ranges::count(axes, key, &MachineSetting::key) == 0)
    throw Error("the key " + quote(key) + " is not swept");
  Picture picture(common_machine(points) + "; the rest is swept");
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    if (!key.empty() && axes[axis].key != key) continue;
    const auto add = [&](const char* title, const char* label, double SweepPoint::*figure) {
      picture.add(chart_against(points, axis, {title, "", label, {}}, figure));
    };
    add("Speed-up over the best run on one processor", "absolute speed-up",
        &SweepPoint::absolute_speed_up);
    add("Efficiency: that speed-up for each processor", "efficiency", &SweepPoint::efficiency);
    add("Speed-up over the same work on one processor", "work ÷ time", &SweepPoint::speed_up);
  }
  return picture.svg();
}

}  // namespace troupe::detail::simulation
