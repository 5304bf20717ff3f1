// The queue of pending events, with a bucket for each time. An event and its anti-message
// annihilate each other here.

#pragma once

#include <algorithm>
#include <array>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <deque>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "base/containers/least_first.hpp"
#include "simulation/kernel/event.hpp"

namespace troupe::detail::kernel {

template <class Event>
class EventQueue {
 public:
  struct Entry {
    std::uint64_t rank;
    const Event* event;
  };

  EventQueue() = default;
  EventQueue(const EventQueue&) = delete;
  EventQueue& operator=(const EventQueue&) = delete;
  ~EventQueue() = default;

  void add(const Event& event) {
    if (event.time != recent_time_) find_bucket(event.time);
    Chunk*& chunk = *recent_;
    if (chunk == nullptr || chunk->size == chunk->events.size()) chunk = new_chunk(chunk);
    chunk->events[chunk->size++] = event;
  }

  /// The time of the earliest event that is not yet among the due ones.
  Time next() const { return times_.empty() ? never : times_.top(); }

  /// Adds the earliest events to the due ones, and returns those: by rank, and without the pairs
  /// that cancel. The events stay where they are until `discard`.
  std::span<const Entry> take_earliest() {
    const auto bucket = buckets_.find(times_.top());
    for (Chunk* chunk = bucket->second; chunk != nullptr; chunk = chunk->next) {
      taken_.push_back(chunk);
      for (const Event& event : std::span(chunk->events).first(chunk->size)) {
        due_.push_back({event.rank, &event});
        has_antis_ |= event.anti;
      }
    }
    buckets_.erase(bucket);
    times_.pop();
    recent_time_ = never;
    boost::sort::pdqsort_branchless(due_.begin(), due_.end(),
                                    [](Entry a, Entry b) { return a.rank < b.rank; });
    if (has_antis_) annihilate();
    return due_;
  }

  void discard() {
    for (Chunk* const chunk : taken_) chunk->next = std::exchange(spare_, chunk);
    taken_.clear();
    due_.clear();
    has_antis_ = false;
  }

 private:
  struct Chunk {
    Chunk* next = nullptr;
    std::size_t size = 0;
    std::array<Event, 8> events;
  };

  void find_bucket(Time time) {
    const auto [bucket, is_new] = buckets_.try_emplace(time);
    if (is_new) times_.push(time);
    recent_time_ = time;
    recent_ = &bucket->second;
  }

  Chunk* new_chunk(Chunk* next) {
    Chunk* const chunk =
        spare_ == nullptr ? &chunks_.emplace_back() : std::exchange(spare_, spare_->next);
    chunk->next = next;
    chunk->size = 0;
    return chunk;
  }

  /// A process that is rolled back and then sends the same event again cancels its own
  /// anti-message here, and the receiver need not roll back.
  void annihilate() {
    for (auto entry = due_.begin(); entry != due_.end(); ++entry) {
      for (auto other = entry + 1; other != due_.end() && other->rank == entry->rank; ++other) {
        if (entry->event != nullptr && other->event != nullptr &&
            *other->event == entry->event->opposite()) {
          entry->event = other->event = nullptr;
        }
      }
    }
    std::erase_if(due_, [](Entry entry) { return entry.event == nullptr; });
  }

  boost::unordered_flat_map<Time, Chunk*> buckets_;
  LeastFirst<Time> times_;
  Time recent_time_ = never;
  Chunk** recent_ = nullptr;
  std::deque<Chunk> chunks_;
  Chunk* spare_ = nullptr;
  std::vector<Chunk*> taken_;
  std::vector<Entry> due_;
  bool has_antis_ = false;
};

}  // namespace troupe::detail::kernel
