// Shards by position on simulated machines, and the fit of their costs.

#include <doctest/doctest.h>

#include "runtime/actors/actor_executor.hpp"
#include "simulation/shards/cost_fit.hpp"
#include "simulation/shards/shard_timing.hpp"
#include "tests/support/random_executor.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/simulations.hpp"

using namespace troupe::testing;
using namespace troupe::detail::simulation;

namespace {

ShardRecording recording_of_pairs(std::size_t words, const troupe::Machine& machine) {
  const auto language = language_of("S -> S S [0.5] | 'a' [0.5]");
  const network::Wiring wiring(*language, network::Wiring::Shape::occurrences);
  return record_shards(wiring, tokens_of(*language, Words(words, "a")), machine);
}

Totals totals_on(const troupe::Machine& machine, const std::vector<ShardRecording>& sentences) {
  RandomExecutor executor(2, 1);
  return time_shards(sentences, {.machine = machine}, executor).totals;
}

}  // namespace

TEST_CASE("every scheduler commits the same for shards on random grammars and machines") {
  using kernel::Scheduler;
  ActorRuntime runtime(2);
  ActorExecutor actors(runtime);
  Totals optimistic;
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const auto language = language_of(random.grammar());
    const network::Wiring wiring(*language, network::Wiring::Shape::occurrences);
    Setup setup = random_setup(random, wiring.size());
    setup.machine.mapping = troupe::Mapping::position;
    setup.machine.shards = random.below(5);
    for (const auto cost : cost_of_work) setup.machine.shard_costs.*cost = 1 + random.below(3);
    setup.machine.best = random.chance(30) ? 1 + random.below(3) : 0;
    std::vector<std::vector<Token>> sentences(1 + random.below(4));
    std::vector<std::string> counts;
    for (std::vector<Token>& tokens : sentences) {
      const Words words = random.sentence(language->grammar, 8);
      tokens = tokens_of(*language, words);
      counts.push_back(Reference(language->grammar, words).count());
    }
    RandomExecutor executor(2 + random.below(3), seed);
    const auto run = [&](Scheduler scheduler, kernel::Executor& on) {
      return parse_in_shards(wiring, sentences, under(setup, scheduler, random.below(500)), on);
    };
    const Round expected = run(Scheduler::sequential, executor);
    for (std::size_t i = 0; i < counts.size(); ++i)
      REQUIRE(expected.sentences[i].count == counts[i]);
    optimistic += require_schedulers_agree(expected, run, executor, actors);
  }
  CHECK(optimistic.kernel_stats.rollbacks > scaled(100));
  CHECK(optimistic.link_wait > scaled(1000));
}

TEST_CASE("shards shorten a long sentence, unless the links are narrow or the sentence is light") {
  troupe::Machine machine{.processors = 4, .mapping = troupe::Mapping::position};
  const std::vector spread{recording_of_pairs(200, machine)};
  const std::vector alone{recording_of_pairs(200, {.shards = 1})};
  CHECK(spread[0].shards() == 4);
  CHECK(spread[0].count == alone[0].count);
  const Totals one = totals_on(machine, alone);
  CHECK((one.finish == one.work && one.critical_path == one.work && one.remote_messages == 0));
  CHECK(totals_on(machine, spread).finish < one.finish);

  machine.bandwidth = 0.01;
  CHECK(totals_on(machine, spread).finish > one.finish);
  machine.processors = 1;
  CHECK(totals_on(machine, spread).finish >= totals_on(machine, spread).work);
  CHECK(recording_of_pairs(20, {.shards = 4, .only_heavy = true}).shards() == 1);
  CHECK(recording_of_pairs(200, {.shards = 4, .shard_words = 100}).shards() == 2);
}

TEST_CASE("one query brings all of a tree that another shard has") {
  const auto language = language_of("S -> 'a' S [0.5] | 'a' [0.5]");
  const network::Wiring wiring(*language, network::Wiring::Shape::occurrences);
  const ShardRecording list =
      record_shards(wiring, tokens_of(*language, Words(200, "a")), {.shards = 3, .best = 1});
  REQUIRE(list.shards() == 3);
  std::vector<std::uint64_t> queries(list.shards());
  for (const ShardStep& step : list.steps) queries[step.asked] += step.queries;
  CHECK(queries == std::vector<std::uint64_t>{0, 1, 1});
}

TEST_CASE("the fit predicts the times that known costs have made") {
  const std::array<double, cost_of_work.size()> known{5, 2, 0, 7, 0.5, 1, 3};
  const auto time_of = [](const auto& costs, const ShardStep& step) {
    double time = 0;
    for (std::size_t kind = 0; kind < costs.size(); ++kind)
      time += costs.at(kind) * static_cast<double>(step.work.at(kind));
    return time;
  };
  std::vector<ShardRecording> recordings;
  for (const std::size_t shards : {1U, 2U, 4U}) {
    for (const std::size_t words : {30U, 90U})
      recordings.push_back(recording_of_pairs(words, {.shards = shards, .best = 1}));
  }
  for (ShardRecording& recording : recordings) {
    for (ShardStep& step : recording.steps) step.seconds = time_of(known, step);
  }
  const auto fitted = fit_costs(recordings);
  CHECK(std::ranges::min(fitted) >= 0);
  double expected = 0;
  double found = 0;
  for (const ShardStep& step : recording_of_pairs(150, {.shards = 3, .best = 1}).steps) {
    expected += time_of(known, step);
    found += time_of(fitted, step);
  }
  CHECK(found == doctest::Approx(expected).epsilon(0.02));
}
