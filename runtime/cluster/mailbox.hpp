// A queue of the message batches from other nodes that wait for the actor which handles them.

#pragma once

#include <mutex>
#include <utility>
#include <vector>

#include "runtime/cluster/outbound_queue.hpp"

namespace troupe::detail::cluster {

/// Safe to share between threads.
class Mailbox {
 public:
  struct Delivery {
    Member from;
    wire::MessageBatch batch;
  };

  explicit Mailbox(Waker wake) : wake_(std::move(wake)) {}

  void put(Member from, wire::MessageBatch batch) {
    {
      const Unmetered unmetered;
      const std::lock_guard guard(mutex_);
      waiting_.push_back({from, std::move(batch)});
    }
    wake_();
  }

  std::vector<Delivery> take() {
    const std::lock_guard guard(mutex_);
    return std::exchange(waiting_, {});
  }

 private:
  Waker wake_;
  std::mutex mutex_;
  std::vector<Delivery> waiting_;
};

}  // namespace troupe::detail::cluster
