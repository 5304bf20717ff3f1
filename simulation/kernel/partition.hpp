// A Time Warp partition: the logical processes that one thread runs, with their rollback.
//
// A partition handles its earliest events without waiting for the others. A process's local clock
// is the last event that it handled. An event that does not come after that one is a straggler, or
// an anti-message that is late: the process undoes its later events, and cancels what they sent.

#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "base/containers/prefetch.hpp"
#include "simulation/kernel/event_queue.hpp"
#include "simulation/kernel/exchange.hpp"
#include "simulation/kernel/model.hpp"
#include "simulation/kernel/prefetching_loop.hpp"
#include "simulation/kernel/ring_log.hpp"
#include "simulation/kernel/window.hpp"

namespace troupe::detail::kernel {

template <class Model>
class Partition {
 public:
  using Event = EventOf<Model>;

  Partition(Model& model, std::size_t number, std::size_t partitions,
            EventExchange<Event>& exchange, Time window)
      : model_(model),
        number_(number),
        exchange_(exchange),
        window_(window),
        out_(partitions),
        clocks_(model.processes()) {}

  EventQueue<Event>& queue() { return queue_; }
  KernelStats take_kernel_stats() { return std::exchange(kernel_stats_, {}); }

  Turn turn() {
    for (std::size_t handled = 0; handled < events_per_turn;) {
      bounds_ = exchange_.synchronise(number_, queue_.next(), out_, in_);
      for (const Event& event : in_.events) queue_.add(event);
      in_.clear();
      collect_fossils();
      if (bounds_.gvt >= bounds_.end) return Turn::done;

      std::size_t batch = 0;
      while (batch < events_per_sync && may_step()) batch += 1 + step();
      if (batch == 0 && !exchange_.await(number_)) return Turn::waiting;
      handled += batch + 1;
    }
    return Turn::busy;
  }

 private:
  static constexpr std::size_t events_per_turn = 20'000;
  static constexpr std::size_t events_per_sync = 128;
  /// Uncommitted events and copies of what they sent. Past this, only events at GVT are handled.
  static constexpr std::size_t most_kept = 1 << 14;

  /// An event that was handled and is not yet committed.
  struct Entry {
    Event event;
    typename Model::Trace trace;
    std::uint64_t previous;  // the entry of the process's event before
    std::uint64_t sent_end;
    std::uint32_t sent;
    bool undone;
  };

  bool may_step() {
    const Time next = queue_.next();
    if (next >= bounds_.end) return false;
    return next == bounds_.gvt ||
           (history_.size() + sent_.size() < most_kept && window_.admits(next, bounds_.gvt));
  }

  /// Handles the events of the earliest time, and returns how many.
  std::size_t step() {
    const Time now = queue_.next();
    const std::uint64_t undone = kernel_stats_.rolled_back;
    auto due = queue_.take_earliest();
    if (now <= latest_) {
      for (const auto& entry : due) roll_back(*entry.event);
      if (queue_.next() == now) due = queue_.take_earliest();
    }
    latest_ = std::max(latest_, now);
    const auto prefetch = [&](const auto& soon, bool follow_pointers) {
      if (!follow_pointers) prefetch_object(clocks_[soon.event->process]);
      prefetch_for(model_, *soon.event, follow_pointers);
    };
    const std::uint64_t first_sent = sent_.next();
    for_each_prefetched(due, prefetch, [&](const auto& entry) { handle(*entry.event); });
    // Copying each event as soon as it is written would stall on those stores.
    for (std::uint64_t i = first_sent; i < sent_.next(); ++i) route(sent_[i]);
    queue_.discard();
    window_.count(due.size(), kernel_stats_.rolled_back - undone);
    return due.size();
  }

  void handle(const Event& event) {
    const std::uint64_t number = history_.next();
    const std::uint64_t sent_before = sent_.next();
    Entry& entry = history_.extend();
    entry.event = event;
    entry.previous = std::exchange(clocks_[event.process], number);
    entry.undone = false;
    model_.forward(event, entry.trace, [&](const Event& sent) {
      check_causality(event, sent);
      sent_.extend() = sent;
    });
    entry.sent_end = sent_.next();
    entry.sent = static_cast<std::uint32_t>(sent_.next() - sent_before);
  }

  void route(const Event& event) {
    if (event.partition == number_) {
      queue_.add(event);
    } else {
      out_[event.partition].add(event);
    }
  }

  /// Undoes the events of `late`'s process that do not precede it, and puts them back.
  void roll_back(const Event& late) {
    std::uint64_t& clock = clocks_[late.process];
    const std::uint64_t before = clock;
    while (clock >= history_.first() && !history_[clock].event.precedes(late)) {
      Entry& entry = history_[clock];
      model_.reverse(entry.event, entry.trace);
      for (std::uint64_t i = entry.sent_end - entry.sent; i < entry.sent_end; ++i) {
        route(sent_[i].opposite());
      }
      queue_.add(entry.event);
      entry.undone = true;
      clock = entry.previous;
      ++kernel_stats_.rolled_back;
      kernel_stats_.anti_messages += entry.sent;
    }
    if (clock != before) ++kernel_stats_.rollbacks;
  }

  /// Commits the oldest events as far as they are before GVT, and frees their records.
  void collect_fossils() {
    while (history_.size() > 0) {
      const bool last = bounds_.gvt >= bounds_.end;
      const Entry& entry = history_[history_.first()];
      if (!entry.undone && entry.event.time >= bounds_.gvt && !last) break;
      if (!entry.undone && entry.event.time < bounds_.end) {
        ++kernel_stats_.committed;
        if (!model_.commit(entry.event, entry.trace)) {
          exchange_.end_at(bounds_.end = entry.event.time + 1);
        }
      }
      sent_.drop_before(entry.sent_end);
      history_.drop_before(history_.first() + 1);
    }
  }

  alignas(64) Model& model_;
  std::size_t number_;
  EventExchange<Event>& exchange_;
  OptimismWindow window_;
  TimeBounds bounds_;
  EventQueue<Event> queue_;
  std::vector<EventBatch<Event>> out_;
  EventBatch<Event> in_;
  std::vector<std::uint64_t> clocks_;  // each process's last entry
  RingLog<Entry> history_;
  RingLog<Event> sent_;
  Time latest_ = 0;  // no process has handled a later event
  KernelStats kernel_stats_;
};

}  // namespace troupe::detail::kernel
