// The results of a simulation: times, work and load. Times count from the arrival of the first
// word, or of the request. A handling is one agent's processing of one message.

#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "agents/network/message.hpp"
#include "simulation/machine/activity.hpp"
#include "troupe/simulation_figures.hpp"

namespace troupe::detail::simulation {

/// The waits of many messages may add up to more than any time.
inline Time saturated_sum(Time a, Time b) { return a + std::min(b, ~a); }

/// The sums over some handlings.
struct Totals {
  Time work = 0;
  Time finish = 0;
  Time critical_path = 0;
  /// Handlings of the parser's own anti-messages, which take words back.
  std::uint64_t cancellations = 0;
  /// All but `committed` depends on the scheduler. `rollbacks` is known only for a whole round.
  kernel::KernelStats kernel_stats;
  Time queue_wait = 0;  ///< with `link_wait`
  Time link_wait = 0;
  std::uint64_t remote_messages = 0;
  std::uint64_t hops = 0;

  Totals& operator+=(const Totals& other) {
    work += other.work;
    finish = std::max(finish, other.finish);
    critical_path = std::max(critical_path, other.critical_path);
    cancellations += other.cancellations;
    kernel_stats += other.kernel_stats;
    queue_wait = saturated_sum(queue_wait, other.queue_wait);
    link_wait = saturated_sum(link_wait, other.link_wait);
    remote_messages += other.remote_messages;
    hops += other.hops;
    return *this;
  }
};

/// The times of a sentence, or of a request that edits one.
struct Timing {
  std::size_t length = 0;
  std::string count = "0";
  /// The next four are empty for an edit request. With packed trees, `last_tree` is when the
  /// forest's last derivation was made.
  std::optional<Time> first_tree;
  std::optional<Time> last_tree;
  std::optional<std::uint32_t> first_height;  ///< in rules, so `(S (A a))` has 2
  std::vector<Time> tree_times;               ///< unless trees are packed
  Totals totals;
  std::vector<CriticalStep> critical_steps;  ///< if asked for
};

struct AgentLoad {
  network::AgentId agent;
  std::uint64_t messages = 0;
  Time work = 0;
};

struct HandledMessage {
  Time start;
  Time end;
  std::uint32_t processor;
  std::uint32_t sentence;
  network::Message message;     ///< of a shard's step, only `to`, which is the column
  const char* phase = nullptr;  ///< this and the next are for such a step
  std::uint32_t shard = 0;
};

/// A message from the end of one handling to the start of another.
struct MessageFlow {
  Time sent;
  Time taken;
  std::uint32_t sender;  ///< both are processors
  std::uint32_t receiver;

  // NOLINTNEXTLINE(modernize-use-nullptr): a false report about the comparison with 0
  auto operator<=>(const MessageFlow&) const = default;
};

/// The machine's run from the first input until it is quiet.
struct Round {
  std::vector<Timing> sentences;
  Totals totals;
  std::uint64_t processors = 0;
  std::size_t most_shards = 0;     ///< of one sentence
  std::vector<AgentLoad> busiest;  ///< the first few
  ActivityHistogram activity;      ///< if asked for
  /// If asked for and within `limits::traced_events`, by start and processor.
  std::vector<HandledMessage> handlings;
  std::vector<MessageFlow> flows;
  bool past_trace_limit = false;
  std::vector<ProcessorLoad> loads;  ///< if asked for, by number
};

}  // namespace troupe::detail::simulation
