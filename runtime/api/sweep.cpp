// The public `sweep`.

#include <fmt/format.h>

#include <set>

#include "base/containers/index_in.hpp"
#include "base/text/unicode.hpp"
#include "runtime/actors/actor_executor.hpp"
#include "runtime/api/simulated_network.hpp"
#include "simulation/kernel/parallel_loop.hpp"
#include "simulation/machine/machine_file.hpp"
#include "simulation/machine/simulator.hpp"
#include "simulation/render/sweep_plot.hpp"
#include "simulation/shards/shard_timing.hpp"

namespace troupe {
namespace {

std::vector<SweepRow> points_of(const Sweep& sweep) {
  std::vector<SweepRow> rows(1);
  for (std::set<std::string> keys; const auto& [written, values] : sweep.axes) {
    const std::string key = detail::simulation::machine_key(written);
    if (!keys.insert(key).second) throw Error("the key " + detail::quote(key) + " is swept twice");
    if (values.empty()) throw Error("the sweep of " + detail::quote(key) + " has no values");
    if (rows.size() * values.size() > detail::limits::sweep_points) {
      throw LimitError(
          fmt::format("the sweep is past the limit of {} points", detail::limits::sweep_points));
    }
    for (const SweepRow& shorter : std::exchange(rows, {})) {
      for (const std::string& value : values)
        rows.emplace_back(shorter).swept.push_back({key, value});
    }
  }
  const detail::simulation::MachineFile file(sweep.machine_file);
  for (SweepRow& row : rows) {
    std::vector<MachineSetting> settings = sweep.settings;
    settings.insert(settings.end(), row.swept.begin(), row.swept.end());
    row.machine = file.with(settings);
  }
  for (const MachineSetting& axis : rows.front().swept) {
    const auto needed = [&](const SweepRow& row) {
      return detail::simulation::missing_for_key(axis.key, row.machine);
    };
    if (std::ranges::all_of(rows, [&](const SweepRow& row) { return !needed(row).empty(); }))
      throw Error(fmt::format("the sweep of {} needs {}", axis.key, needed(rows.front())));
  }
  return rows;
}

/// One processor that has all of this machine that changes how much work there is.
Machine sequential_machine(const Machine& machine) {
  if (machine.mapping == Mapping::position) {
    Machine one{.processors = 1,
                .mapping = Mapping::position,
                .best = machine.best,
                .shard_costs = machine.shard_costs};
    one.shard_costs.query = 0;
    return one;
  }
  return {.processors = 1,
          .handle_costs = machine.handle_costs,
          .send_cost = machine.send_cost,
          .eliminate_type1 = machine.eliminate_type1};
}

/// The costs that one processor has. Machines that agree in these have one best sequential run.
Machine processor_costs(const Machine& machine) {
  Machine costs{.handle_costs = machine.handle_costs,
                .send_cost = machine.send_cost,
                .best = machine.best,
                .shard_costs = machine.shard_costs};
  costs.shard_costs.query = 0;
  return costs;
}

class SweepRun {
 public:
  SweepRun(const detail::SimulatedNetwork& network, const Sweep& sweep, const Simulation& given)
      : network_(network),
        sweep_(sweep),
        options_{.prune = given.prune,
                 .each_tree = given.each_tree,
                 .scheduler = given.scheduler == Scheduler::timewarp ? Scheduler::sequential
                                                                     : given.scheduler,
                 .max_messages = given.max_messages},
        rows_(points_of(sweep)),
        runtime_(given.runtime ? *given.runtime : Runtime(given.threads)) {
    std::vector<Machine> sequential;
    std::vector<Machine> costs;
    for (const SweepRow& row : rows_) {
      network.setup_for(row.machine, options_);
      baseline_of_.push_back(detail::index_in(sequential, sequential_machine(row.machine)));
      costs_of_.push_back(detail::index_in(costs, processor_costs(row.machine)));
      baselines_by_costs_.resize(costs.size());
      baselines_by_costs_[costs_of_.back()].insert(baseline_of_.back());
    }
    for (const Machine& one : sequential) baselines_.push_back({.machine = one});
  }

  std::vector<SweepRow> run(std::span<const Sentence> sentences) && {
    for (const Sentence& sentence : sentences) {
      const detail::ScopedBudget budget(network_.limits);
      sentences_.push_back(simulated_tokens(detail::ParsedInput(network_.grammar, sentence)));
    }
    done_.resize(baselines_.size() + rows_.size());
    detail::kernel::for_each_index(executor_, executor_.size(), done_.size(),
                                   [&](std::size_t index) { work_on(index); });
    return std::move(rows_);
  }

 private:
  /// The baselines come first.
  void work_on(std::size_t index) {
    const bool is_baseline = index < baselines_.size();
    SweepRow& row = is_baseline ? baselines_[index] : rows_[index - baselines_.size()];
    try {
      measure(row, is_baseline);
    } catch (const LimitError& error) {
      row = {row.swept, row.machine, error.what()};
    }
    const std::lock_guard guard(mutex_);
    done_[index] = true;
    for (; given_ < rows_.size() && is_ready(given_); ++given_) {
      set_sequential_time(given_);
      if (sweep_.on_row) sweep_.on_row(rows_[given_], rows_.size());
    }
  }

  bool is_ready(std::size_t row) const {
    return done_[baselines_.size() + row] &&
           std::ranges::all_of(baselines_by_costs_[costs_of_[row]],
                               [&](std::size_t baseline) { return done_[baseline]; });
  }

  void set_sequential_time(std::size_t index) {
    SweepRow& row = rows_[index];
    const SweepRow& own = baselines_[baseline_of_[index]];
    if (!own.failure.empty() && row.failure.empty())
      row = {row.swept, row.machine, "with pruning on one processor: " + own.failure};
    if (!row.failure.empty()) return;
    // Agents may have less work without pruning. Several shards are no sequential run.
    row.sequential_time =
        row.machine.mapping == Mapping::position ? own.total_work : row.total_work;
    for (const std::size_t baseline : baselines_by_costs_[costs_of_[index]]) {
      if (baselines_[baseline].failure.empty())
        row.sequential_time = std::min(row.sequential_time, baselines_[baseline].total_work);
    }
  }

  void measure(SweepRow& row, bool is_baseline) {
    detail::simulation::Setup setup = network_.setup_for(row.machine, options_);
    setup.pruned = setup.pruned || is_baseline;
    setup.wants_critical_path = false;
    row.processors = row.machine.processors;
    detail::MemoryAccount account(network_.limits.memory, detail::MemoryAccount::Kind::work);
    detail::simulation::Simulator agents(network_.wiring, setup, executor_);
    const std::size_t together = sweep_.overlap && !is_baseline ? sentences_.size() : 1;
    for (std::size_t first = 0; first < sentences_.size(); first += together) {
      const detail::Budget budget(network_.limits);
      const detail::Budget::Scope scope(budget, &account);
      const auto some = std::span(sentences_).subspan(first, together);
      add(row, setup.machine.mapping == Mapping::position
                   ? detail::simulation::parse_in_shards(network_.wiring, some, setup, executor_)
                   : agents.parse(some));
    }
  }

  static void add(SweepRow& row, const detail::simulation::Round& round) {
    using detail::simulation::saturated_sum;
    for (const detail::simulation::Timing& timing : round.sentences)
      row.parsed += timing.count == "0" ? 0U : 1U;
    row.processors = std::max(row.processors, round.processors);
    row.most_shards = std::max(row.most_shards, round.most_shards);
    row.total_finish_time = saturated_sum(row.total_finish_time, round.totals.finish);
    row.total_work = saturated_sum(row.total_work, round.totals.work);
    row.handlings += round.totals.kernel_stats.committed;
    row.remote_messages += round.totals.remote_messages;
    row.hops += round.totals.hops;
    row.queue_wait = saturated_sum(row.queue_wait, round.totals.queue_wait);
    row.link_wait = saturated_sum(row.link_wait, round.totals.link_wait);
  }

  const detail::SimulatedNetwork& network_;
  const Sweep& sweep_;
  Simulation options_;
  std::vector<SweepRow> rows_;
  std::vector<SweepRow> baselines_;
  std::vector<std::size_t> baseline_of_;  // this and the next are by row
  std::vector<std::size_t> costs_of_;
  std::vector<std::set<std::size_t>> baselines_by_costs_;
  std::vector<std::vector<detail::Token>> sentences_;
  Runtime runtime_;
  detail::ActorExecutor executor_{*detail::Access::data(runtime_)};
  std::mutex mutex_;  // for the next two
  std::vector<bool> done_;
  std::size_t given_ = 0;
};

}  // namespace

std::vector<SweepRow> sweep(const Grammar& grammar, std::span<const Sentence> sentences,
                            const Sweep& machines, const Simulation& simulation,
                            Semantics semantics) {
  detail::require_own_thread();
  const detail::SimulatedNetwork network(grammar, simulation.limits, std::move(semantics));
  return SweepRun(network, machines, simulation).run(sentences);
}

std::string plot_sweep(std::span<const SweepRow> rows, const std::string& key) {
  std::vector<detail::simulation::SweepPoint> points;
  for (const SweepRow& row : rows) {
    if (!row.failure.empty()) continue;
    points.push_back(
        {row.swept, &row.machine, row.speed_up(), row.absolute_speed_up(), row.efficiency()});
  }
  return detail::simulation::sweep_svg(points, detail::simulation::machine_key(key));
}

}  // namespace troupe
