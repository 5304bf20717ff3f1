#include "tests/support/simulations.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "simulation/machine/round_recorder.hpp"

namespace troupe::testing {

simulation::Setup random_setup(Random& random, std::size_t agents) {
  simulation::Setup setup{.pruned = random.chance(40),
                          .most_messages = 20'000,
                          .wants_activity = true,
                          .wants_handlings = true,
                          .wants_loads = true,
                          .wants_critical_steps = true};
  Machine& machine = setup.machine;
  machine = {.processors = random.chance(30) ? 0 : 1 + random.below(12),
             .topology = static_cast<Topology>(random.below(4)),
             .width = random.below(4),
             .mapping = static_cast<Mapping>(random.below(5)),
             .seed = random.below(9),
             .send_cost = random.below(2),
             .message_cost = random.below(4),
             .hop_cost = random.below(3),
             .local_cost = random.below(2),
             .word_delay = random.chance(50) ? 0 : random.below(9),
             .eliminate_type1 = random.chance(40),
             .bandwidth = random.chance(50) ? 0 : 0.3 * static_cast<double>(1 + random.below(12)),
             .message_bytes = 1 + random.below(3)};
  for (const auto cost : simulation::cost_of_role) machine.handle_costs.*cost = 1 + random.below(3);
  if (random.chance(20)) {
    machine.mapping = Mapping::file;
    setup.placement.resize(agents);
    for (std::uint32_t& processor : setup.placement) {
      processor = static_cast<std::uint32_t>(
          random.below(machine.processors != 0 ? machine.processors : 40));
    }
  }
  return setup;
}

simulation::Setup under(simulation::Setup setup, kernel::Scheduler scheduler, kernel::Time window) {
  setup.schedule = {scheduler, window};
  return setup;
}

std::string committed(const simulation::Round& round) {
  std::string text;
  for (const simulation::Timing& each : round.sentences) {
    const simulation::Totals& sums = each.totals;
    text += fmt::format(
        "{} {} {} {} [{}] {} {} {} {} {} {} {} {} {}\n", each.count, each.first_tree.value_or(0),
        each.first_height.value_or(0), each.last_tree.value_or(0), fmt::join(each.tree_times, " "),
        sums.work, sums.finish, sums.critical_path, sums.cancellations, sums.kernel_stats.committed,
        sums.queue_wait, sums.link_wait, sums.remote_messages, sums.hops);
    for (const CriticalStep& step : each.critical_steps)
      text += fmt::format("{} {}-{}\n", step.label, step.start, step.end);
  }
  for (const simulation::AgentLoad& load : round.busiest)
    text += fmt::format("{}:{} ", raw(load.agent), load.work);
  for (const ProcessorLoad& load : round.loads)
    text += fmt::format("{}:{},{},{} ", load.processor, load.work, load.queue_wait, load.hops);
  for (const simulation::HandledMessage& each : round.handlings) {
    text += fmt::format("{}-{}@{}:{}-{} ", each.start, each.end, raw(each.message.target),
                        raw(each.message.from), raw(each.message.to));
  }
  for (const auto& [sent, taken, sender, receiver] : round.flows)
    text += fmt::format("{}@{}>{}@{} ", sent, sender, taken, receiver);
  return text + fmt::format("{}", fmt::join(round.activity.work(), " "));
}

void require_consistent(const simulation::Round& round) {
  const simulation::Totals& all = round.totals;
  ProcessorLoad sum;
  for (const ProcessorLoad& load : round.loads) simulation::add_load(sum, load);
  REQUIRE(std::tie(sum.handlings, sum.work, sum.queue_wait, sum.link_wait, sum.remote_messages,
                   sum.hops) == std::tie(all.kernel_stats.committed, all.work, all.queue_wait,
                                         all.link_wait, all.remote_messages, all.hops));

  std::map<std::uint32_t, kernel::Time> free;
  std::set<std::pair<std::uint32_t, kernel::Time>> starts;
  std::set<std::pair<std::uint32_t, kernel::Time>> ends;
  for (const simulation::HandledMessage& each : round.handlings) {
    REQUIRE(std::exchange(free[each.processor], each.end) <= each.start);
    starts.emplace(each.processor, each.start);
    ends.emplace(each.processor, each.end);
  }
  for (const auto& [sent, taken, sender, receiver] : round.flows)
    REQUIRE((sent <= taken && ends.contains({sender, sent}) && starts.contains({receiver, taken})));

  for (const simulation::Timing& timing : round.sentences) {
    kernel::Time reached = 0;
    for (const CriticalStep& step : timing.critical_steps)
      REQUIRE(std::exchange(reached, step.end) <= step.start);
    REQUIRE(reached == timing.totals.critical_path);
  }
}

simulation::Totals require_schedulers_agree(const simulation::Round& expected,
                                            const ScheduledRun& run, kernel::Executor& executor,
                                            kernel::Executor& actors) {
  using kernel::Scheduler;
  require_consistent(expected);
  REQUIRE(expected.totals.critical_path <= expected.totals.finish);
  REQUIRE(committed(run(Scheduler::rollback_check, executor)) == committed(expected));
  REQUIRE(committed(run(Scheduler::timewarp, actors)) == committed(expected));
  const simulation::Round warped = run(Scheduler::timewarp, executor);
  REQUIRE(committed(warped) == committed(expected));
  return warped.totals;
}

}  // namespace troupe::testing
