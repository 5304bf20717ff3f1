// A node's part in a network that is split over several nodes.
//
// Any node can lead a sentence: it runs the ordinary strategy and the tag's manager, on a carrier
// that reaches the others (`Leader`). For the tags that others lead, it keeps a share at one of its
// desks. A team that splits positions has `NodeShards` instead. Tested in
// tests/runtime/cluster/cluster_test.cpp.

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "runtime/cluster/mailbox.hpp"
#include "runtime/cluster/node_shards.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail::cluster {

/// Must outlive its engine's strategies, and not be dropped on a worker thread.
class Team {
 public:
  Team(Engine whole, Switchboard& board, PostOffice::Plan plan, Meter& meter);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  /// Its strategies run on the whole team.
  Engine& engine() { return engine_; }
  PostOffice& office() { return office_; }
  bool splits_agents() const { return shards_ == nullptr; }

  /// The members below are safe on any thread. What is not from a member is dropped.
  void receive(Peer sender, wire::Post& post);
  /// Gives a new tag, whose parcels go to `mailbox` until it is ended.
  std::uint64_t begin_tag(std::shared_ptr<Mailbox> mailbox);
  void end_tag(std::uint64_t tag);

 private:
  class Desk;

  Engine engine_;
  PostOffice office_;
  std::mutex mutex_;  // for the next two
  std::map<std::uint64_t, std::shared_ptr<Mailbox>> led_;
  std::uint64_t tags_ = 0;
  std::vector<std::unique_ptr<Desk>> desks_;
  std::shared_ptr<NodeShards> shards_;
};

}  // namespace troupe::detail::cluster
