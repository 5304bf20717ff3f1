// The public `calibrate`. It finds a machine in three steps.
//
// 1. The shards run on this thread with a clock, which tells the cost of each kind of work.
// 2. A real parser on one thread or node scales those costs, and the links are probed.
// 3. A real parser on all of them tells by how much shards slow each other down.

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "base/limits/process_memory.hpp"
#include "base/text/number.hpp"
#include "runtime/actors/actor_executor.hpp"
#include "runtime/api/simulated_network.hpp"
#include "runtime/cluster/cluster.hpp"
#include "simulation/shards/cost_fit.hpp"
#include "simulation/shards/shard_timing.hpp"

namespace troupe {
namespace {

using detail::simulation::ShardRecording;

double seconds_of(const std::function<void()>& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

double median_seconds(std::size_t rounds, const std::function<void()>& work) {
  std::vector<double> times(rounds);
  std::ranges::generate(times, [&] { return seconds_of(work); });
  return median_of(std::move(times));
}

/// A parser goes on without a lost node, so its times would be those of fewer processors.
void require_all_nodes(const Parser& parser) {
  for (const NodeUsage& node : parser.nodes()) {
    if (node.losses > 0)
      throw ClusterError("node " + node.address +
                         " is lost, and a calibration needs all of its nodes");
  }
}

/// In seconds, and bytes a second.
struct LinkFigures {
  double message = 0;
  double send = 0;
  double query = 0;
  double bandwidth = 0;
  double gap = 0;  ///< for how long an empty message takes the link
};

/// A message wakes a thread that sleeps. Its bytes stay where they are, and a query is a call.
LinkFigures probe_threads() {
  const Runtime runtime(1);
  std::vector<double> times(21);
  for (double& time : times) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    const auto done = std::make_shared<std::promise<void>>();
    time = seconds_of([&] {
      runtime.post([done] { done->set_value(); });
      done->get_future().wait();
    });
  }
  return {.message = median_of(times) / 2};
}

/// The latency, overhead, gap and bandwidth of the LogGP model, between this process and the
/// parser's node.
LinkFigures probe_node(const Parser& parser) {
  constexpr std::size_t small_messages = 256;
  constexpr std::size_t large_messages = 16;
  constexpr std::size_t large_bytes = 1 << 18;
  auto& cluster =
      dynamic_cast<detail::cluster::ClusterBackend&>(*detail::Access::data(parser).backend);
  const double round_trip = median_seconds(51, [&] { cluster.usage(true); });
  // The seconds for each message: until it is handed over, and until it has arrived.
  const auto each_of = [&](std::size_t messages, std::size_t bytes) {
    std::vector<double> sending;
    const double all = median_seconds(7, [&] {
      sending.push_back(seconds_of([&] { cluster.send_probes(messages, bytes); }));
      cluster.usage(true);
    });
    const auto count = static_cast<double>(messages);
    return std::pair(median_of(sending) / count, std::max(all - round_trip, all / 2) / count);
  };
  const auto [overhead, gap] = each_of(small_messages, 0);
  const double bandwidth = large_bytes / each_of(large_messages, large_bytes).second;
  require_all_nodes(parser);
  return {round_trip / 2, overhead, round_trip, bandwidth, gap};
}

class Calibrator {
 public:
  Calibrator(const Grammar& grammar, const CalibrationOptions& options)
      : grammar_(grammar),
        options_(options),
        network_(grammar, {options.parser.timeout, options.parser.max_memory, options.parser.stop},
                 {}),
        on_nodes_(!options.parser.cluster.nodes.empty()) {
    const Options& given = options.parser;
    const std::size_t threads = given.runtime ? given.runtime->threads() : given.threads;
    Machine& machine = made_.machine = {.mapping = Mapping::position, .best = options.best};
    machine.processors = on_nodes_      ? given.cluster.nodes.size()
                         : threads == 0 ? detail::usable_cores()
                                        : threads;
    machine.shard_words = on_nodes_ ? 1 : detail::limits::shard_words;
    machine.only_heavy = !on_nodes_;
    if (grammar.summary().kind == GrammarSummary::Kind::features)
      throw Error("a calibration is of shards, which take no features");
  }

  Calibration run(std::span<const Sentence> sentences) && {
    for (std::size_t done = 0; const Sentence& sentence : sentences) {
      measure(sentence);
      if (options_.on_progress) options_.on_progress(++done);
    }
    if (alone_.empty()) throw Error("a calibration needs a sentence that has a parse");
    set_costs(on_nodes_ ? probe_node(make_parser(1)) : probe_threads());
    made_.checks.push_back({1, alone_seconds_, predicted(alone_)});
    if (alone_seconds_ < 0.01 * static_cast<double>(alone_.size())) {
      made_.warnings.emplace_back(
          "the sentences take under 10 ms each, which is too little to measure well; give longer "
          "ones");
    }
    if (!spread_.empty()) {
      set_slowdown();
      const double expected = predicted(spread_);
      made_.checks.push_back({made_.machine.processors, spread_seconds_, expected});
      if (std::abs(expected / spread_seconds_ - 1) > 0.3) {
        made_.warnings.emplace_back(
            "no slowdown brings the predicted time of the shards within 30% of the measured one; "
            "calibrate again on an idle computer, or with longer sentences");
      }
    } else if (made_.machine.processors > 1) {
      made_.warnings.emplace_back(
          "no sentence is heavy enough for shards, so it is not known how they slow each other "
          "down");
    }
    return std::move(made_);
  }

 private:
  static constexpr std::size_t recorded_rounds = 3;
  static constexpr std::size_t real_rounds = 7;

  Parser make_parser(std::size_t processors) const {
    Options own = options_.parser;
    own.engine = "network";
    own.placement = Placement::packed;
    own.prune = Prune::left_corner;
    own.runtime.reset();
    own.threads = on_nodes_ ? 1 : processors;
    own.cluster.split = on_nodes_ ? Split::positions : Split::sentences;
    if (on_nodes_) own.cluster.nodes.resize(processors);
    return Parser(grammar_, own);
  }

  /// As when the program is given one sentence, the parser is new and its memory is untouched.
  double real_seconds(const Sentence& sentence, std::size_t processors) const {
    const Parser parser = make_parser(processors);
    detail::return_free_memory();
    const Query query = options_.best == 0
                            ? Query{Query::Scope::count}
                            : Query{Query::Scope::trees, {options_.best, true}, false};
    const double seconds = seconds_of([&] { parser.analyse(sentence, query).status(); });
    require_all_nodes(parser);
    return seconds;
  }

  ShardRecording record(std::span<const detail::Token> tokens, Machine machine) const {
    machine.best = options_.best;
    detail::return_free_memory();  // as in `real_seconds`
    const detail::ScopedBudget budget(network_.limits);
    return detail::simulation::record_shards(network_.wiring, tokens, machine);
  }

  /// Each step has its least time in a few recordings, which leaves out interruptions.
  ShardRecording quickest(std::span<const detail::Token> tokens, std::size_t shards) const {
    ShardRecording best = record(tokens, {.shards = shards});
    for (std::size_t round = 1; round < recorded_rounds; ++round) {
      const ShardRecording next = record(tokens, {.shards = shards});
      for (std::size_t i = 0; i < best.steps.size(); ++i)
        best.steps[i].seconds = std::min(best.steps[i].seconds, next.steps.at(i).seconds);
    }
    return best;
  }

  void measure(const Sentence& sentence) {
    const auto tokens = simulated_tokens(detail::ParsedInput(network_.grammar, sentence));
    ShardRecording alone = record(tokens, {.shards = 1});
    if (alone.count == "0") {
      made_.warnings.push_back(fmt::format("{}:{}: this sentence has no parse, and is left out",
                                           sentence.source, sentence.line));
      return;
    }
    ShardRecording spread = record(tokens, made_.machine);
    const bool spreads = spread.shards() > 1;
    std::vector<double> one;
    std::vector<double> all;
    // They take turns, so that a slow spell of the computer hits both.
    while (one.size() < real_rounds) {
      one.push_back(real_seconds(sentence, 1));
      if (spreads) all.push_back(real_seconds(sentence, made_.machine.processors));
    }
    alone_seconds_ += median_of(one);
    // Shards divide the kinds of work in different ways, which lets the fit tell them apart.
    for (const std::size_t some : {1U, 2U, 4U}) timed_.push_back(quickest(tokens, some));
    alone_.push_back(std::move(alone));
    if (!spreads) return;
    spread_seconds_ += median_of(all);
    spread_.push_back(std::move(spread));
  }

  void set_costs(const LinkFigures& links) {
    using detail::simulation::cost_of_work;
    auto costs = detail::simulation::fit_costs(timed_);
    double fitted = 0;
    for (const ShardRecording& recording : alone_) {
      for (const detail::simulation::ShardStep& step : recording.steps)
        fitted = std::inner_product(
            costs.begin(), costs.end(), step.work.begin(), fitted, std::plus(),
            [](double cost, std::uint64_t count) { return cost * static_cast<double>(count); });
    }
    for (double& cost : costs) cost *= fitted > 0 ? alone_seconds_ / fitted : 1;

    // The unit is the shortest power of ten in which no cost is past the limit.
    Machine& machine = made_.machine;
    const double longest =
        std::max(std::max(std::ranges::max(costs), links.send) / detail::limits::cost,
                 std::max(links.message, links.query) / detail::limits::delay);
    int digits = 11;
    while (longest * std::pow(10, digits) > 1) --digits;
    machine.unit_seconds = 1 / std::pow(10, digits);
    const auto units = [&](double seconds) {
      return static_cast<std::uint64_t>(std::llround(seconds / machine.unit_seconds));
    };
    for (std::size_t kind = 0; kind < costs.size(); ++kind)
      machine.shard_costs.*cost_of_work.at(kind) = units(costs.at(kind));
    // A cost of 1 would be left out of the file, and then follow a `handle_cost` that is set later.
    machine.shard_costs.join = std::max<std::uint64_t>(machine.shard_costs.join, 2);
    machine.shard_costs.query = units(links.query);
    machine.message_cost = units(links.message);
    machine.local_cost = 0;
    machine.send_cost = units(links.send);
    machine.message_bytes =
        std::max<std::uint64_t>(static_cast<std::uint64_t>(links.gap * links.bandwidth), 1);
    machine.bandwidth = rounded(links.bandwidth * machine.unit_seconds);
  }

  /// The predicted time rises with it, so bisection finds it.
  void set_slowdown() {
    double low = 1;
    double high = 10;
    for (int step = 0; step < 12; ++step) {
      made_.machine.slowdown = std::sqrt(low * high);
      (predicted(spread_) < spread_seconds_ ? low : high) = made_.machine.slowdown;
    }
    made_.machine.slowdown = rounded(made_.machine.slowdown);
  }

  static double rounded(double figure) {
    return detail::number_of<double>(fmt::format("{:.3g}", figure)).value_or(0);
  }

  double predicted(std::span<const ShardRecording> recordings) {
    const detail::simulation::Setup setup{.machine = made_.machine,
                                          .schedule = {detail::kernel::Scheduler::sequential},
                                          .wants_critical_path = false};
    double units = 0;
    for (const ShardRecording& one : recordings)
      units += static_cast<double>(time_shards({&one, 1}, setup, executor_).totals.finish);
    return units * made_.machine.unit_seconds;
  }

  const Grammar& grammar_;
  const CalibrationOptions& options_;
  detail::SimulatedNetwork network_;
  bool on_nodes_;
  Runtime runtime_{1};
  detail::ActorExecutor executor_{*detail::Access::data(runtime_)};
  Calibration made_;
  std::vector<ShardRecording> timed_;   // for the fit
  std::vector<ShardRecording> alone_;   // each sentence in one shard
  std::vector<ShardRecording> spread_;  // those that a real parser gives several
  double alone_seconds_ = 0;
  double spread_seconds_ = 0;
};

}  // namespace

Calibration calibrate(const Grammar& grammar, std::span<const Sentence> sentences,
                      const CalibrationOptions& options) {
  detail::require_own_thread();
  return Calibrator(grammar, options).run(sentences);
}

}  // namespace troupe
