// A node's shards of the sentences that a group of nodes splits by position.
//
// The node that is given a sentence leads it and runs its first shard. It gives the later shards to
// the members of its group in turn. Each keeps its own part of the chart, and counts, weighs and
// bounds its own items. Tested in tests/runtime/cluster/cluster_test.cpp.

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "runtime/actors/shard_actors.hpp"
#include "runtime/cluster/outbound_queue.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail::cluster {

/// Must outlive the groups that it starts.
class NodeShards final : public network::ShardProvider {
 public:
  /// All three must outlive it.
  NodeShards(const LocalBackend& backend, const network::Wiring& trie, OutboundQueue& outbound);
  ~NodeShards() override;

  std::size_t offer(std::size_t length, bool heavy) override;
  std::unique_ptr<network::ShardGroup> start(std::shared_ptr<const network::ShardPlan> plan,
                                             Waker wake) override;
  /// Takes a batch with a shard's packet, or one that ends a sentence. One call at a time.
  void receive(Member from, wire::MessageBatch& batch);

 private:
  class Route;
  class LeaderShards;
  struct FollowerState;

  void follow(Member leader, std::uint64_t tag, wire::MessageBatch& batch);
  void begin_following(FollowerState& followed, Member leader, std::uint64_t tag,
                       const wire::ShardPacket::Plan& plan);
  static void deliver(FollowerState& followed, const wire::ShardPacket& packet);

  const LocalBackend& backend_;
  const network::Wiring& trie_;
  OutboundQueue& outbound_;
  std::vector<Member> members_;  // this node, and then the others in a ring

  std::mutex mutex_;  // for the next two
  std::map<std::uint64_t, LeaderShards*> led_;
  std::uint64_t tags_ = 0;

  std::map<std::pair<Member, std::uint64_t>, std::unique_ptr<FollowerState>> followed_;
  std::map<Member, std::uint64_t> last_begun_;  // by leader
};

}  // namespace troupe::detail::cluster
