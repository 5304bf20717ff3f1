// One node's part of the work on one tag (a sentence's identifier in the network), when the agents
// are split over nodes. Messages for local agents go to an ordinary transport, and the others leave
// in batches. When the tag is quiet, the node reports its agents' items to the leader.
// The batches and reports are freed by other threads, so they are not metered.

#pragma once

#include <map>

#include "agents/network/transport.hpp"
#include "runtime/cluster/outbound_queue.hpp"

namespace troupe::detail::cluster {

inline bool carries_work(const wire::MessageBatch& batch) {
  return !batch.targets().empty() || batch.items_wanted();
}

/// For one thread at a time. After an exception it is of no further use.
class AgentPartition {
 public:
  /// Begins a tag on `local`. Both references must outlive this object.
  AgentPartition(OutboundQueue& outbound, network::Transport& local,
                 network::SentenceContext context, Member leader, std::uint64_t tag);

  const network::SentenceContext& context() const { return context_; }
  Values* values() const { return context_.checker ? context_.checker->values().get() : nullptr; }

  /// Takes a batch that carries work. The manager is given only positions below `positions`.
  void accept(Member from, const wire::MessageBatch& batch, std::uint32_t positions);
  void post(network::Outbox& outbox);
  /// Has every node put its items into its next report.
  void want_items();

  /// `done` when nothing is left to do here.
  Progress advance();
  /// After `done`.
  wire::Report take_report();

 private:
  /// An empty batch, addressed to this tag.
  wire::MessageBatch empty_batch() const;
  void send_outgoing();
  void report_items();

  OutboundQueue& outbound_;
  network::Transport& local_;
  network::SentenceContext context_;
  Member leader_;
  std::uint64_t tag_;
  bool items_wanted_ = false;
  std::map<Member, wire::MessageBatch> outgoing_;
  wire::Report report_;
};

}  // namespace troupe::detail::cluster
