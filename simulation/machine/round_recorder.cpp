#include "simulation/machine/round_recorder.hpp"

namespace troupe::detail::simulation {

void add_load(ProcessorLoad& load, const ProcessorLoad& more) {
  load = {more.processor,
          load.handlings + more.handlings,
          load.work + more.work,
          saturated_sum(load.queue_wait, more.queue_wait),
          saturated_sum(load.link_wait, more.link_wait),
          load.remote_messages + more.remote_messages,
          load.hops + more.hops};
}

void RoundRecorder::add(const ProcessorLoad& more) { add_load(loads_[more.processor], more); }

void RoundRecorder::move_to(Round& round) {
  for (const auto& entry : std::exchange(loads_, {})) round.loads.push_back(entry.second);
  round.activity.merge(std::exchange(activity_, {}));
  std::ranges::copy(std::exchange(handlings_, {}), std::back_inserter(round.handlings));
  std::ranges::copy(std::exchange(flows_, {}), std::back_inserter(round.flows));
}

void sum_up(Round& round, const kernel::KernelStats& kernel_stats) {
  for (const Timing& timing : round.sentences) round.totals += timing.totals;
  // The kernel's own events also include those at routers.
  const std::uint64_t handlings = round.totals.kernel_stats.committed;
  round.totals.kernel_stats = kernel_stats;
  round.totals.kernel_stats.committed = handlings;

  std::ranges::sort(round.loads, {}, &ProcessorLoad::processor);
  for (const ProcessorLoad& load : std::exchange(round.loads, {})) {
    if (round.loads.empty() || round.loads.back().processor != load.processor)
      round.loads.emplace_back();
    add_load(round.loads.back(), load);
  }
  round.past_trace_limit =
      std::max(round.handlings.size(), round.flows.size()) > limits::traced_events;
  if (round.past_trace_limit) {
    round.handlings = {};
    round.flows = {};
  }
  std::ranges::sort(round.handlings, {}, [](const HandledMessage& each) {
    return std::pair(each.start, each.processor);
  });
  std::sort(round.flows.begin(), round.flows.end());
}

}  // namespace troupe::detail::simulation
