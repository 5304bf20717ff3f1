#include "simulation/render/plot.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace troupe::detail::simulation {
namespace {

using enum Series::Style;

constexpr const char* time_label = "time (units)";

double real(std::uint64_t number) { return static_cast<double>(number); }

}  // namespace

void Plot::add(const std::string& name, const Round& round) {
  if (requests_) points_.push_back({real(points_.size() + 1), real(round.totals.finish)});
  for (const Timing& timing : round.sentences) {
    if (!timing.first_tree) continue;
    points_.push_back(
        {real(timing.length * timing.first_height.value_or(0)), real(*timing.first_tree)});
  }
  if (!name_.empty() && round.totals.work <= largest_.totals.work) return;
  name_ = name;
  largest_ = {.sentences = round.sentences, .totals = round.totals, .activity = round.activity};
}

Diagram Plot::first_trees() const {
  Diagram chart{"When the first tree appears",
                "n·h (words times the height of the first tree)",
                time_label,
                {{"sentence", dots, points_}}};
  // Least squares.
  Point mean{0, 0};
  for (const auto [x, y] : points_) mean = {mean.x + x, mean.y + y};
  mean = {mean.x / real(points_.size()), mean.y / real(points_.size())};
  double xx = 0;
  double xy = 0;
  for (const auto [x, y] : points_) {
    xx += (x - mean.x) * (x - mean.x);
    xy += (x - mean.x) * (y - mean.y);
  }
  if (xy <= 0) return chart;
  const double slope = xy / xx;
  const double offset = mean.y - slope * mean.x;
  const auto [low, high] = std::ranges::minmax(points_, {}, &Point::x);
  const double from = std::max(low.x, -offset / slope);
  chart.series.push_back({fmt::format("fit: {:.3g} n·h {:+.3g}", slope, offset),
                          line,
                          {{from, offset + slope * from}, {high.x, offset + slope * high.x}}});
  return chart;
}

Diagram Plot::activity() const {
  Series busy{"busy processors", area, {{0, 0}}};
  Time from = 0;
  for (const Time work : largest_.activity.work()) {
    const Time to = std::min(from + largest_.activity.bin_width(), largest_.totals.finish);
    for (const Time x : {from, to}) busy.points.push_back({real(x), real(work) / real(to - from)});
    from = to;
  }
  busy.points.push_back({real(from), 0});
  Diagram chart{"The machine at work on " + name_, time_label, "processors", {busy}};
  if (largest_.sentences.size() != 1) return chart;
  const Timing& timing = largest_.sentences.front();
  if (timing.first_tree && timing.last_tree) {
    chart.series.push_back({"first tree", marks, {{real(*timing.first_tree), 0}}});
    chart.series.push_back({"last tree", marks, {{real(*timing.last_tree), 0}}});
  }
  return chart;
}

Diagram Plot::later_trees() const {
  const std::vector<Time>& times = largest_.sentences.front().tree_times;
  Series trees{"complete trees", line, {{0, 0}}};
  const std::size_t stride = times.size() / 500 + 1;
  for (std::size_t made = 0; made < times.size();) {
    made = std::min(made + stride, times.size());
    trees.points.push_back({real(times[made - 1]), trees.points.back().y});
    trees.points.push_back({real(times[made - 1]), real(made)});
  }
  return {"The trees of " + name_, time_label, "trees so far", {trees}};
}

std::string Plot::svg() const {
  std::vector<Diagram> charts;
  if (requests_) {
    charts.push_back(
        {"How long each request takes", "request", time_label, {{"request", dots, points_}}});
  } else if (points_.size() > 1) {
    charts.push_back(first_trees());
  }
  charts.push_back(activity());
  if (largest_.sentences.size() == 1 && largest_.sentences.front().tree_times.size() > 1) {
    charts.push_back(later_trees());
  }
  return simulation::svg(charts);
}

}  // namespace troupe::detail::simulation
