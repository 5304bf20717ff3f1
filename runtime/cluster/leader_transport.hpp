// The carrier of a tag whose agents are spread over a team, at the node that has its manager.
//
// Termination is found by counting on each channel. Whenever a node has nothing left to do for the
// tag, it reports how many parcels it has sent to and received from each other node. If all
// channels balance, the reports describe one moment, at which every node was idle and nothing was
// under way.

#pragma once

#include <optional>

#include "runtime/cluster/agent_partition.hpp"
#include "runtime/cluster/node_group.hpp"

namespace troupe::detail::cluster {

class Leader final : public network::Carrier {
 public:
  Leader(Team& team, std::unique_ptr<network::Carrier> local, Waker wake)
      : team_(team), local_(std::move(local)), wake_(std::move(wake)) {}
  ~Leader() override { end(); }

  /// A tag whose hubs report their trees stays on this node.
  void begin(const network::Context& context) override;
  void end() override;
  void post(network::Outbox& outbox) override;
  Progress advance() override;
  network::Memory& memory(network::AgentId agent) override { return local_->memory(agent); }
  Traffic take_traffic() override;

  bool takes_blocks() const override { return false; }
  Progress gather() override;
  network::Memory& items(network::AgentId agent) override {
    return share_ ? items_ : memory(agent);
  }
  std::vector<const network::Memory*> all_items() override {
    return share_ ? std::vector<const network::Memory*>{&items_} : local_->all_items();
  }

 private:
  Progress settle();
  void take(Member from, const wire::Report& report);
  void add_items(const wire::Report& report);

  Team& team_;
  std::unique_ptr<network::Carrier> local_;
  Waker wake_;
  std::shared_ptr<Mailbox> mailbox_;
  std::uint64_t tag_ = 0;
  std::optional<Share> share_;
  std::uint32_t positions_ = 0;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint64_t> unbalanced_;  // by channel
  Traffic traffic_;

  bool gathering_ = false;
  network::Outbox held_;   // edits wait while the memories are read
  network::Memory items_;  // of all nodes
};

}  // namespace troupe::detail::cluster
