// Passes events between the partitions of a Time Warp run, and computes global virtual time (GVT).
//
// Each partition states its local minimum, the earliest time that it has still to handle, in the
// same step in which it delivers what it has sent. So no event is ever in transit unseen, and GVT
// is simply the least of the local minima and the inboxes. No partition waits for another to
// compute it.

#pragma once

#include <algorithm>
#include <atomic>
#include <boost/container/small_vector.hpp>
#include <chrono>
#include <mutex>
#include <span>
#include <vector>

#include "base/concurrency/spin_lock.hpp"
#include "simulation/kernel/event.hpp"
#include "simulation/kernel/executor.hpp"

namespace troupe::detail::kernel {

/// Events for one partition, in the order of their sending.
template <class Event>
struct EventBatch {
  void add(const Event& event) {
    events.push_back(event);
    earliest = std::min(earliest, event.time);
  }

  /// Empties `other`.
  void take(EventBatch& other) {
    if (events.empty()) {
      events.swap(other.events);
    } else {
      events.insert(events.end(), other.events.begin(), other.events.end());
    }
    earliest = std::min(earliest, other.earliest);
    other.clear();
  }

  void clear() {
    events.clear();
    earliest = never;
  }

  std::vector<Event> events;
  Time earliest = never;
};

struct TimeBounds {
  Time gvt = 0;      ///< nothing before it can be rolled back
  Time end = never;  ///< events from here on are left alone
};

template <class Event>
class EventExchange {
 public:
  EventExchange(std::size_t partitions, Executor& executor)
      : slots_(partitions), executor_(executor) {}

  /// Before the partitions have their turns.
  void open(TimeBounds bounds) {
    bounds_ = bounds;
    for (PartitionSlot& slot : slots_) slot.local_minimum = bounds.gvt;
  }

  /// Delivers `out`, a batch for each partition, and fills `in`. `local_minimum` leaves out both.
  TimeBounds synchronise(std::size_t partition, Time local_minimum,
                         std::span<EventBatch<Event>> out, EventBatch<Event>& in) {
    std::unique_lock guard(lock_);
    PartitionSlot& own = slots_[partition];
    in.take(own.inbox);
    own.local_minimum = std::min(local_minimum, in.earliest);
    own.asleep = false;
    own.news.store(false, std::memory_order_relaxed);
    Time gvt = never;
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      if (!out[i].events.empty()) slots_[i].inbox.take(out[i]);
      gvt = std::min({gvt, slots_[i].local_minimum, slots_[i].inbox.earliest});
    }
    const bool moved = std::exchange(bounds_.gvt, gvt) != gvt;
    const TimeBounds bounds = bounds_;
    notify(guard, [&](const PartitionSlot& slot) {
      return &slot != &own && (moved || !slot.inbox.events.empty());
    });
    return bounds;
  }

  /// Ends the run at `end`, unless it ends earlier.
  void end_at(Time end) {
    std::unique_lock guard(lock_);
    bounds_.end = std::min(bounds_.end, end);
    notify(guard, [](const PartitionSlot&) { return true; });
  }

  /// Whether there is news since the partition's last `synchronise`. If not, it is woken when there
  /// is.
  bool await(std::size_t partition) {
    PartitionSlot& own = slots_[partition];
    if (executor_.parallel()) {
      const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
      while (std::chrono::steady_clock::now() < until) {
        if (own.news.load(std::memory_order_relaxed)) return true;
      }
    }
    const std::lock_guard guard(lock_);
    own.asleep = !own.news.load(std::memory_order_relaxed);
    return !own.asleep;
  }

 private:
  struct PartitionSlot {
    alignas(64) EventBatch<Event> inbox;
    Time local_minimum = 0;
    bool asleep = false;
    std::atomic<bool> news = false;
  };

  /// Unlocks, and tells the partitions that are `concerned`.
  template <class Test>
  void notify(std::unique_lock<SpinLock>& guard, Test concerned) {
    boost::container::small_vector<std::size_t, 8> sleepers;
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      if (!concerned(slots_[i])) continue;
      slots_[i].news.store(true, std::memory_order_relaxed);
      if (std::exchange(slots_[i].asleep, false)) sleepers.push_back(i);
    }
    guard.unlock();
    for (const std::size_t sleeper : sleepers) executor_.wake(sleeper);
  }

  alignas(64) SpinLock lock_;
  TimeBounds bounds_;
  std::vector<PartitionSlot> slots_;
  Executor& executor_;
};

}  // namespace troupe::detail::kernel
