// The results of a simulation: times, work and load. Times count from the arrival of the first
// word, or of the request. A handling is one agent's processing of one message.

#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "agents/network/message.hpp"
#include "simulation/machine/activity.hpp"

namespace troupe::detail::simulation {

/// The sums over some handlings.
struct Totals {
  Time work = 0;
  Time finish = 0;
  /// The longest chain of handlings, each sending the next one's message, if none had to wait.
  Time critical_path = 0;
  /// Handlings of the parser's own anti-messages, which take words back.
  std::uint64_t cancellations = 0;
  /// All but `committed` depends on the scheduler. `rollbacks` is known only for a whole round.
  kernel::KernelStats kernel_stats;

  /// Over one processor that does all the work without a pause.
  double speed_up() const {
    return finish == 0 ? 0 : static_cast<double>(work) / static_cast<double>(finish);
  }

  Totals& operator+=(const Totals& other) {
    work += other.work;
    finish = std::max(finish, other.finish);
    critical_path = std::max(critical_path, other.critical_path);
    cancellations += other.cancellations;
    kernel_stats += other.kernel_stats;
    return *this;
  }
};

/// The times of a sentence, or of a request that edits one.
struct Timing {
  std::size_t length = 0;
  std::string count = "0";
  /// These four are not given for a request. Where trees are packed, the last is there when the
  /// last derivation of the sentence's forest is.
  std::optional<Time> first_tree;
  std::optional<Time> last_tree;
  std::optional<std::uint32_t> first_height;  ///< in rules, so `(S (A a))` has 2
  std::vector<Time> tree_times;               ///< unless trees are packed
  Totals totals;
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
  network::Message message;
};

/// The machine's run from the first input until it is quiet.
struct Round {
  double processor_use(const Totals& part) const {
    return part.speed_up() / static_cast<double>(processors);
  }

  std::vector<Timing> sentences;
  Totals totals;
  std::uint64_t processors = 0;
  std::vector<AgentLoad> busiest;  ///< the first few
  ActivityHistogram activity;      ///< if asked for
  /// If asked for and within `limits::traced_events`, by start and processor.
  std::vector<HandledMessage> handlings;
};

}  // namespace troupe::detail::simulation
