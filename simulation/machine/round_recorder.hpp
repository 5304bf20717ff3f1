// Gathers what one partition has committed in a round: sums, loads, activity and the trace.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "simulation/machine/results.hpp"
#include "simulation/machine/setup.hpp"

namespace troupe::detail::simulation {

/// Each `totals` is that of the sentence concerned. Times count from the round's start.
class RoundRecorder {
 public:
  explicit RoundRecorder(const Setup& setup) : setup_(setup) {}

  void note_handling(Totals& totals, Time ready, const HandledMessage& handling) {
    const Time work = handling.end - handling.start;
    totals.work += work;
    totals.finish = std::max(totals.finish, handling.end);
    totals.queue_wait = saturated_sum(totals.queue_wait, handling.start - ready);
    ++totals.kernel_stats.committed;
    if (setup_.wants_loads)
      add({.processor = handling.processor,
           .handlings = 1,
           .work = work,
           .queue_wait = handling.start - ready});
    if (setup_.wants_activity) activity_.add(handling.start, handling.end);
    if (setup_.wants_handlings && handlings_.size() <= limits::traced_events)
      handlings_.push_back(handling);
  }

  void note_remote(Totals& totals, std::uint32_t receiver, std::uint64_t messages,
                   std::uint64_t hops) {
    totals.remote_messages += messages;
    totals.hops += hops;
    if (setup_.wants_loads) add({.processor = receiver, .remote_messages = messages, .hops = hops});
  }

  void note_link(Totals& totals, std::uint32_t router, Time wait) {
    totals += {.queue_wait = wait, .link_wait = wait};
    if (setup_.wants_loads && wait > 0)
      add({.processor = router, .queue_wait = wait, .link_wait = wait});
  }

  void note_flow(const MessageFlow& flow) {
    if (setup_.wants_handlings && flows_.size() <= limits::traced_events) flows_.push_back(flow);
  }

  /// Adds all to `round`, and begins anew.
  void move_to(Round& round);

 private:
  void add(const ProcessorLoad& more);

  const Setup& setup_;
  boost::unordered_flat_map<std::uint64_t, ProcessorLoad> loads_;
  ActivityHistogram activity_;
  std::vector<HandledMessage> handlings_;
  std::vector<MessageFlow> flows_;
};

/// Adds to the load of the same processor.
void add_load(ProcessorLoad& load, const ProcessorLoad& more);

/// Once the round has its sentences and all recorders' parts: makes its totals, and puts its lists
/// into an order that does not depend on the partitions.
void sum_up(Round& round, const kernel::KernelStats& kernel_stats);

}  // namespace troupe::detail::simulation
