// The transport of a sentence whose agents are split over a group of nodes. It runs at the leader:
// the node that has the manager for the sentence's tag, its identifier in the network.
//
// Termination is detected by counting on each channel. Whenever a node has nothing left to do for
// the tag, it reports how many batches it has sent to and received from each other node. If all
// channels balance, the reports are a consistent snapshot, in which every node was idle and nothing
// was under way.

#pragma once

#include <optional>

#include "runtime/cluster/agent_partition.hpp"
#include "runtime/cluster/node_group.hpp"

namespace troupe::detail::cluster {

class LeaderTransport final : public network::Transport {
 public:
  LeaderTransport(NodeGroup& group, std::unique_ptr<network::Transport> local, Waker wake)
      : group_(group), local_(std::move(local)), wake_(std::move(wake)) {}
  ~LeaderTransport() override { end(); }

  /// A tag whose hubs report their trees stays on this node.
  void begin(const network::SentenceContext& context) override;
  void end() override;
  void post(network::Outbox& outbox) override;
  Progress advance() override;
  network::AgentMemory& memory(network::AgentId agent) override { return local_->memory(agent); }
  MessageCounts take_message_counts() override;

  bool takes_blocks() const override { return false; }
  Progress gather() override;
  network::AgentMemory& items(network::AgentId agent) override {
    return partition_ ? items_ : memory(agent);
  }
  std::vector<const network::AgentMemory*> all_items() override {
    return partition_ ? std::vector<const network::AgentMemory*>{&items_} : local_->all_items();
  }

 private:
  Progress advance_until_quiet();
  void take(Member from, const wire::Report& report);
  void add_items(const wire::Report& report);

  NodeGroup& group_;
  std::unique_ptr<network::Transport> local_;
  Waker wake_;
  std::shared_ptr<Mailbox> mailbox_;
  std::uint64_t tag_ = 0;
  std::optional<AgentPartition> partition_;
  std::uint32_t positions_ = 0;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint64_t> unbalanced_;  // by channel
  MessageCounts message_counts_;

  bool gathering_ = false;
  network::Outbox held_;        // edits wait while the memories are read
  network::AgentMemory items_;  // of all nodes
};

}  // namespace troupe::detail::cluster
