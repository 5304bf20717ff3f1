// The queue of the message batches that a node sends to the other nodes of its group.
//
// An actor sends them, and waits its turn behind the agents, so that the batches of many tags
// (sentences) leave together.

#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "agents/network/remote_outbox.hpp"
#include "runtime/cluster/peer_transport.hpp"

namespace troupe::detail::cluster {

/// A node's number in its client's list.
using Member = std::uint16_t;

/// What a node has done for a job.
struct UsageCounters {
  std::atomic<std::uint64_t> messages = 0;
  std::atomic<std::uint64_t> crossing = 0;
  std::atomic<std::uint64_t> posts = 0;
  std::atomic<std::uint64_t> bytes = 0;
};

/// An empty batch for the tag of that leader.
wire::MessageBatch batch_for(Member leader, std::uint64_t tag);

/// Safe to share between threads.
class OutboundQueue {
 public:
  struct Plan {
    std::uint64_t job;
    std::uint32_t epoch;
    Member here;
    std::map<Member, Peer> peers;
    std::shared_ptr<const network::AgentPlacement> homes;
  };

  OutboundQueue(PeerTransport& transport, Plan plan, UsageCounters& counters)
      : transport_(transport),
        plan_(std::move(plan)),
        counters_(counters),
        actor_(*transport.runtime(), [this] { return flush(); }) {}

  const Plan& plan() const { return plan_; }
  UsageCounters& counters() const { return counters_; }

  /// Returns false, and sends nothing, if the batch is too large.
  bool send(Member to, wire::MessageBatch batch);
  /// The same, but it throws `LimitError` then.
  void send_or_throw(Member to, wire::MessageBatch batch);
  /// Tells a member that a tag of this node has ended.
  void send_end(Member to, std::uint64_t tag);

 private:
  Progress flush();

  PeerTransport& transport_;
  Plan plan_;
  UsageCounters& counters_;
  std::mutex mutex_;  // for `waiting_`
  std::map<Member, std::vector<wire::MessageBatch>> waiting_;
  TaskActor actor_;
};

}  // namespace troupe::detail::cluster
