// A node's part in sentences that are split by position.
//
// The node that is dealt a sentence leads it and runs its first shard. It gives the later shards to
// the members of its team in turn. Each keeps its own part of the chart, and counts, weighs and
// bounds its own items. Tested in tests/runtime/cluster/cluster_test.cpp.

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "runtime/cluster/outbound_queue.hpp"
#include "runtime/tasks/local_backend.hpp"
#include "runtime/actors/shard_actors.hpp"

namespace troupe::detail::cluster {

/// Must outlive the groups that it starts.
class NodeShards final : public network::ShardHost {
 public:
  /// Both must outlive it.
  NodeShards(Engine& engine, PostOffice& office);
  ~NodeShards() override;

  std::size_t offer(std::size_t length, bool heavy) override;
  std::unique_ptr<network::ShardGroup> start(std::shared_ptr<const network::ShardPlan> plan,
                                             Waker wake) override;
  /// Takes a parcel with a shard's part, or one that ends a sentence. One call at a time.
  void receive(Member from, wire::Parcel& parcel);

 private:
  class Route;
  class Led;
  struct Followed;

  void follow(Member leader, std::uint64_t tag, wire::Parcel& parcel);
  void begin_following(Followed& followed, Member leader, std::uint64_t tag,
                       const wire::ShardParcel::Plan& plan);
  static void hand_over(Followed& followed, const wire::ShardParcel& part);

  Engine& engine_;
  PostOffice& office_;
  std::vector<Member> members_;  // this node, and then the others in a ring

  std::mutex mutex_;  // for the next two
  std::map<std::uint64_t, Led*> led_;
  std::uint64_t tags_ = 0;

  std::map<std::pair<Member, std::uint64_t>, std::unique_ptr<Followed>> followed_;
  std::map<Member, std::uint64_t> last_begun_;  // by leader
};

}  // namespace troupe::detail::cluster
