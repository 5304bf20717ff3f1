// A node's role in a group of nodes that parse each sentence together.
//
// Any node can lead a sentence: it runs the ordinary parser and the manager of the sentence's tag
// (its identifier in the network), on a transport that reaches the others (`LeaderTransport`). For
// each tag that another node leads, a follower actor keeps an `AgentPartition`. A group that splits
// positions has `NodeShards` instead. Tested in tests/runtime/cluster/cluster_test.cpp.

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "agents/network/network_engine.hpp"
#include "runtime/cluster/mailbox.hpp"
#include "runtime/cluster/node_shards.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail::cluster {

/// Throws `Error` unless the backend runs the network.
const network::NetworkEngine& network_of(const LocalBackend& backend);

/// Must outlive its backend's parsers, and not be dropped on a worker thread.
class NodeGroup {
 public:
  NodeGroup(LocalBackend local_backend, PeerTransport& transport, OutboundQueue::Plan plan,
            UsageCounters& counters);
  NodeGroup(const NodeGroup&) = delete;
  NodeGroup& operator=(const NodeGroup&) = delete;
  ~NodeGroup();

  /// Its parsers run on the whole group.
  LocalBackend& backend() { return backend_; }
  OutboundQueue& outbound() { return outbound_; }
  bool splits_agents() const { return shards_ == nullptr; }

  /// The members below are safe on any thread. What is not from a member is dropped.
  void receive(Peer sender, wire::Delivery& delivery);
  /// Gives a new tag, whose batches go to `mailbox` until it is ended.
  std::uint64_t begin_tag(std::shared_ptr<Mailbox> mailbox);
  void end_tag(std::uint64_t tag);

 private:
  class FollowerActor;

  const LocalBackend local_backend_;
  const network::NetworkEngine& network_ = network_of(local_backend_);
  OutboundQueue outbound_;
  std::mutex mutex_;  // for the next two
  std::map<std::uint64_t, std::shared_ptr<Mailbox>> led_;
  std::uint64_t tags_ = 0;
  std::vector<std::unique_ptr<FollowerActor>> followers_;
  std::shared_ptr<NodeShards> shards_;
  LocalBackend backend_ = local_backend_;
};

}  // namespace troupe::detail::cluster
