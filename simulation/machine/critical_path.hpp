// The critical path of a sentence: the chain of handlings that decides when it would finish, if
// nothing had to wait for a processor or a link.
//
// It cannot be read off the real run. There, whichever partner of a join is handled later causes
// it, and whichever derivation of an item is handled first causes that, and both depend on queues.
// So the agents run a second time, with each message handled as it arrives. A join then follows
// both its partners, and an item its earliest derivation.

#pragma once

#include <map>
#include <span>
#include <vector>

#include "simulation/machine/agent_runner.hpp"
#include "simulation/machine/results.hpp"

namespace troupe::detail::simulation {

/// A message from outside, and the number of the word that it comes with.
struct Input {
  std::size_t word;
  network::Message message;
};

/// It keeps one sentence's items from one round of edits to the next.
class CriticalPathFinder {
 public:
  /// It works in the empty `memories`, one for each partition, or without any in its own. They and
  /// the first two must outlive it.
  CriticalPathFinder(const Setup& setup, const MachineLayout& layout,
                     network::SentenceContext context,
                     std::vector<network::AgentMemory*> memories = {});
  CriticalPathFinder(const CriticalPathFinder&) = delete;
  CriticalPathFinder& operator=(const CriticalPathFinder&) = delete;
  ~CriticalPathFinder() = default;

  /// Each list of inputs comes when the agents are quiet. Sets the path in `timing`.
  void run(std::span<const std::vector<Input>> inputs, Timing& timing);

 private:
  struct Pending {
    network::Message message;
    std::size_t cause;
  };

  struct Link {
    Pending handled;
    Time start;
    Time end;
  };

  network::AgentMemory& memory_of(network::AgentId agent) {
    return *memories_[layout_[agent].partition];
  }
  void settle();
  void handle(const Pending& pending, Time now);
  std::vector<CriticalStep> steps() const;

  const Setup& setup_;
  const MachineLayout& layout_;
  network::SentenceContext context_;
  network::AgentMemory own_memory_;
  std::vector<network::AgentMemory*> memories_;
  AgentRunner runner_{layout_};
  std::map<Time, std::vector<Pending>> queue_;
  std::vector<std::vector<Pending>> spare_;
  std::vector<Link> links_;  // if the steps are wanted, the handlings that others follow
  Link last_{};
};

}  // namespace troupe::detail::simulation
