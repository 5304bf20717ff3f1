// Where partitions hand each other events, and learn the global virtual time (GVT).
//
// Each partition states its floor, the earliest time that it has still to handle, in the same step
// in which it delivers what it has sent. So no event is ever in transit unseen, and GVT is simply
// the least of the floors and the inboxes. No partition waits for another to compute it.

#pragma once

#include <algorithm>
#include <atomic>
#include <boost/container/small_vector.hpp>
#include <chrono>
#include <mutex>
#include <span>
#include <vector>

#include "base/concurrency/spin_lock.hpp"
#include "simulation/kernel/executor.hpp"
#include "simulation/kernel/event.hpp"

namespace troupe::detail::kernel {

/// Events for one partition, in the order of their sending.
template <class Event>
struct Bundle {
  void add(const Event& event) {
    events.push_back(event);
    earliest = std::min(earliest, event.time);
  }

  /// Empties `other`.
  void take(Bundle& other) {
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

struct Horizon {
  Time gvt = 0;      ///< nothing before it can be rolled back
  Time end = never;  ///< events from here on are left alone
};

template <class Event>
class Exchange {
 public:
  Exchange(std::size_t partitions, Crew& crew) : seats_(partitions), crew_(crew) {}

  /// Before the partitions have their turns.
  void open(Horizon horizon) {
    horizon_ = horizon;
    for (Seat& seat : seats_) seat.floor = horizon.gvt;
  }

  /// Delivers `out`, a bundle for each partition, and fills `in`. `floor` leaves out both.
  Horizon trade(std::size_t partition, Time floor, std::span<Bundle<Event>> out,
                Bundle<Event>& in) {
    std::unique_lock guard(lock_);
    Seat& own = seats_[partition];
    in.take(own.inbox);
    own.floor = std::min(floor, in.earliest);
    own.asleep = false;
    own.news.store(false, std::memory_order_relaxed);
    Time gvt = never;
    for (std::size_t i = 0; i < seats_.size(); ++i) {
      if (!out[i].events.empty()) seats_[i].inbox.take(out[i]);
      gvt = std::min({gvt, seats_[i].floor, seats_[i].inbox.earliest});
    }
    const bool moved = std::exchange(horizon_.gvt, gvt) != gvt;
    const Horizon horizon = horizon_;
    call(guard,
         [&](const Seat& seat) { return &seat != &own && (moved || !seat.inbox.events.empty()); });
    return horizon;
  }

  /// Ends the run at `end`, unless it ends earlier.
  void end_at(Time end) {
    std::unique_lock guard(lock_);
    horizon_.end = std::min(horizon_.end, end);
    call(guard, [](const Seat&) { return true; });
  }

  /// Whether there is news since the partition's last trade. If not, it is woken when there is.
  bool await(std::size_t partition) {
    Seat& own = seats_[partition];
    if (crew_.parallel()) {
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
  struct Seat {
    alignas(64) Bundle<Event> inbox;
    Time floor = 0;
    bool asleep = false;
    std::atomic<bool> news = false;
  };

  /// Unlocks, and tells the partitions that are `concerned`.
  template <class Test>
  void call(std::unique_lock<SpinLock>& guard, Test concerned) {
    boost::container::small_vector<std::size_t, 8> sleepers;
    for (std::size_t i = 0; i < seats_.size(); ++i) {
      if (!concerned(seats_[i])) continue;
      seats_[i].news.store(true, std::memory_order_relaxed);
      if (std::exchange(seats_[i].asleep, false)) sleepers.push_back(i);
    }
    guard.unlock();
    for (const std::size_t sleeper : sleepers) crew_.wake(sleeper);
  }

  alignas(64) SpinLock lock_;
  Horizon horizon_;
  std::vector<Seat> seats_;
  Crew& crew_;
};

}  // namespace troupe::detail::kernel
