#include "simulation/render/plot.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "simulation/machine/interconnect.hpp"
#include "simulation/machine/machine_file.hpp"
#include "simulation/machine/round_recorder.hpp"
#include "simulation/render/line_fit.hpp"

namespace troupe::detail::simulation {
namespace {

using enum Series::Style;

double real(std::uint64_t number) { return static_cast<double>(number); }

}  // namespace

double Plot::shown(Time time) const {
  return real(time) * (machine_.unit_seconds > 0 ? 1000 * machine_.unit_seconds : 1);
}

std::string Plot::time_label() const {
  return machine_.unit_seconds > 0 ? "time (ms)" : "time (units)";
}

void Plot::add(const std::string& name, const Round& round, bool of_request) {
  if (name_.empty()) requests_ = of_request;
  processors_ = std::max(processors_, round.processors);
  time_ += real(round.totals.finish);
  for (const ProcessorLoad& load : round.loads) add_load(loads_[load.processor], load);
  if (requests_) points_.push_back({real(points_.size() + 1), shown(round.totals.finish)});
  for (const Timing& timing : round.sentences) {
    if (!timing.first_tree || !timing.first_height) continue;
    points_.push_back({real(timing.length * *timing.first_height), shown(*timing.first_tree)});
  }
  if (!name_.empty() && round.totals.work <= largest_.totals.work) return;
  name_ = name;
  largest_ = {.sentences = round.sentences, .totals = round.totals, .activity = round.activity};
}

Diagram Plot::first_trees() const {
  Diagram chart{"When the first tree appears",
                "n·h (words times the height of the first tree)",
                time_label(),
                {{"sentence", dots, points_}}};
  chart.series.push_back(fitted_line(points_, "n·h"));
  return chart;
}

Diagram Plot::activity() const {
  Series busy{"busy processors", area, {{0, 0}}};
  Time from = 0;
  for (const Time work : largest_.activity.work()) {
    const Time to = std::min(from + largest_.activity.bin_width(), largest_.totals.finish);
    for (const Time x : {from, to}) busy.points.push_back({shown(x), real(work) / real(to - from)});
    from = to;
  }
  busy.points.push_back({shown(from), 0});
  Diagram chart{"The machine at work on " + name_, time_label(), "processors", {busy}};
  if (largest_.sentences.size() != 1) return chart;
  const Timing& timing = largest_.sentences.front();
  if (timing.first_tree && timing.last_tree) {
    const bool together = timing.first_tree == timing.last_tree;
    chart.series.push_back(
        {together ? "all trees" : "first tree", marks, {{shown(*timing.first_tree), 0}}});
    if (!together) chart.series.push_back({"last tree", marks, {{shown(*timing.last_tree), 0}}});
  }
  return chart;
}

Diagram Plot::later_trees() const {
  const std::vector<Time>& times = largest_.sentences.front().tree_times;
  Series trees{"complete trees", line, {{0, 0}}};
  const std::size_t stride = times.size() / 500 + 1;
  for (std::size_t made = 0; made < times.size();) {
    made = std::min(made + stride, times.size());
    trees.points.push_back({shown(times[made - 1]), trees.points.back().y});
    trees.points.push_back({shown(times[made - 1]), real(made)});
  }
  return {"The trees of " + name_, time_label(), "trees so far", {trees}};
}

/// A large machine's processors are gathered into tiles, and a tile shows its highest.
std::vector<HeatMap> Plot::heat_maps() const {
  constexpr std::uint64_t most_cells = 64;  // in each direction
  const std::uint64_t width = Interconnect(machine_, processors_).width();
  const std::uint64_t rows = (processors_ + width - 1) / width;
  const std::uint64_t tile = (std::max(width, rows) + most_cells - 1) / most_cells;
  const std::uint64_t columns = (width + tile - 1) / tile;
  const std::vector<double> cells(tile == 1 ? processors_ : columns * ((rows + tile - 1) / tile));
  const std::string note = tile == 1 ? fmt::format("a cell for each of {}, row by row", processors_)
                                     : fmt::format("the highest of {0} by {0} in a cell", tile);
  std::vector<HeatMap> maps{
      {"How busy each processor is", note, "% of the time", columns, cells},
      {"How long its queues are", "for it and its links, on average", " waiting", columns, cells}};
  for (const auto& [processor, load] : loads_) {
    const std::size_t at = processor / width / tile * columns + processor % width / tile;
    if (at >= cells.size()) continue;  // a router beyond the last processor
    maps[0].cells[at] = std::max(maps[0].cells[at], 100 * real(load.work) / time_);
    maps[1].cells[at] = std::max(maps[1].cells[at], real(load.queue_wait) / time_);
  }
  return maps;
}

std::string Plot::svg() const {
  Picture picture(describe_machine(machine_.name, settings_of(machine_)));
  if (requests_) {
    picture.add(
        {"How long each request takes", "request", time_label(), {{"request", dots, points_}}});
  } else if (points_.size() > 1) {
    picture.add(first_trees());
  }
  picture.add(activity());
  if (largest_.sentences.size() == 1 && largest_.sentences.front().tree_times.size() > 1)
    picture.add(later_trees());
  if (time_ > 0) picture.add(heat_maps());
  return picture.svg();
}

}  // namespace troupe::detail::simulation
