// The interfaces through which a sentence's first shard starts and reaches the later shards, on
// other threads or on other nodes.

#pragma once

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "agents/network/shard.hpp"

namespace troupe::detail::network {

/// The messages that wait for one shard. Safe to share between threads.
class ShardInbox {
 public:
  /// Returns whether it was empty, so that the shard's actor needs waking.
  bool put(SharedMessage message) {
    const std::lock_guard guard(mutex_);
    waiting_.push_back(std::move(message));
    return waiting_.size() == 1;
  }

  void deliver_to(Shard& shard) {
    std::unique_lock guard(mutex_);
    std::vector<SharedMessage> messages = std::exchange(waiting_, {});
    guard.unlock();
    for (SharedMessage& message : messages) shard.receive(std::move(message));
  }

 private:
  std::mutex mutex_;
  std::vector<SharedMessage> waiting_;
};

/// The shards of one sentence but the first, as that one sees them. Dropping it ends them.
class ShardGroup : public ShardTransport {
 public:
  /// Gives `first` the messages that have come for it.
  virtual void deliver_to(Shard& first) = 0;
  /// For a shard whose last column has come, in the chart and in every pass that was asked for.
  virtual DerivationFinder& finder(std::size_t shard) = 0;
  /// Whether the finders wait for other machines, and so must not be called on a worker.
  virtual bool is_remote() const { return false; }
  /// Makes such calls throw. Any thread may do this.
  virtual void cancel() {}
};

/// Safe to share between threads.
class ShardProvider {
 public:
  ShardProvider() = default;
  ShardProvider(const ShardProvider&) = delete;
  ShardProvider& operator=(const ShardProvider&) = delete;
  virtual ~ShardProvider() = default;

  /// How many shards, the first included, to use for `length` words. It is asked before parsing
  /// with `heavy` false, and again with true if the chart proves dense.
  virtual std::size_t offer(std::size_t length, bool heavy) = 0;
  /// `wake` is called when a message has come for the first shard.
  virtual std::unique_ptr<ShardGroup> start(std::shared_ptr<const ShardPlan> plan, Waker wake) = 0;
};

}  // namespace troupe::detail::network
