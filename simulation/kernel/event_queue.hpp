// The events that wait, in a bucket for each time. An event and its anti-message meet here.

#pragma once

#include <algorithm>
#include <array>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <deque>
#include <functional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "simulation/kernel/event.hpp"

namespace troupe::detail::kernel {

template <class Event>
class Agenda {
 public:
  struct Card {
    std::uint64_t rank;
    const Event* event;
  };

  Agenda() = default;
  Agenda(const Agenda&) = delete;
  Agenda& operator=(const Agenda&) = delete;
  ~Agenda() = default;

  void add(const Event& event) {
    if (event.time != recent_time_) find_bucket(event.time);
    Chunk*& chunk = *recent_;
    if (chunk == nullptr || chunk->size == chunk->events.size()) chunk = new_chunk(chunk);
    chunk->events[chunk->size++] = event;
  }

  /// The time of the earliest event that is not in the hand.
  Time next() const { return times_.empty() ? never : times_.top(); }

  /// Adds the earliest events to the hand, and returns it: by rank, and without the pairs that
  /// cancel. The events stay where they are until `discard`.
  std::span<const Card> draw() {
    const auto bucket = buckets_.find(times_.top());
    for (Chunk* chunk = bucket->second; chunk != nullptr; chunk = chunk->next) {
      drawn_.push_back(chunk);
      for (const Event& event : std::span(chunk->events).first(chunk->size)) {
        hand_.push_back({event.rank, &event});
        has_antis_ |= event.anti;
      }
    }
    buckets_.erase(bucket);
    times_.pop();
    recent_time_ = never;
    boost::sort::pdqsort_branchless(hand_.begin(), hand_.end(),
                                    [](Card a, Card b) { return a.rank < b.rank; });
    if (has_antis_) annihilate();
    return hand_;
  }

  void discard() {
    for (Chunk* const chunk : drawn_) chunk->next = std::exchange(spare_, chunk);
    drawn_.clear();
    hand_.clear();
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
    for (auto card = hand_.begin(); card != hand_.end(); ++card) {
      for (auto other = card + 1; other != hand_.end() && other->rank == card->rank; ++other) {
        if (card->event != nullptr && other->event != nullptr &&
            *other->event == card->event->opposite()) {
          card->event = other->event = nullptr;
        }
      }
    }
    std::erase_if(hand_, [](Card card) { return card.event == nullptr; });
  }

  boost::unordered_flat_map<Time, Chunk*> buckets_;
  std::priority_queue<Time, std::vector<Time>, std::greater<>> times_;
  Time recent_time_ = never;
  Chunk** recent_ = nullptr;
  std::deque<Chunk> chunks_;
  Chunk* spare_ = nullptr;
  std::vector<Chunk*> drawn_;
  std::vector<Card> hand_;
  bool has_antis_ = false;
};

}  // namespace troupe::detail::kernel
