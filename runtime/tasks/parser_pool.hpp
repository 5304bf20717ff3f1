// An engine's parsers between two sentences. A parser keeps its tables and buffers, so the next
// sentence touches no fresh memory, and a thread gets back the one that is still in its caches.

#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "agents/engine/engine.hpp"
#include "base/concurrency/spin_lock.hpp"
#include "forest/queries/counter.hpp"

namespace troupe::detail {

/// Safe to share between threads.
class ParserPool {
 public:
  struct Entry {
    RedirectableWaker waker;
    std::unique_ptr<SentenceParser> parser;
    TreeCounter counter;
    std::thread::id last_thread;
  };

  /// It keeps up to `most` parsers, but none whose sentence took more than `most_messages`.
  ParserPool(std::shared_ptr<const Engine> engine, std::size_t most, std::uint64_t most_messages)
      : engine_(std::move(engine)), most_(most), most_messages_(most_messages) {}

  /// `wake` is called whenever the parser can go on after waiting.
  std::unique_ptr<Entry> take(Waker wake) {
    std::unique_ptr<Entry> entry = take_spare();
    if (entry == nullptr) {
      entry = std::make_unique<Entry>();
      entry->parser = engine_->make_parser(entry->waker.waker());
    }
    entry->waker.connect(std::move(wake));
    return entry;
  }

  /// The parser has released its sentence, which took that many `messages`.
  void give_back(std::unique_ptr<Entry> entry, std::uint64_t messages) {
    entry->waker.connect({});
    entry->last_thread = std::this_thread::get_id();
    const std::lock_guard guard(lock_);
    if (spare_.size() < most_ && messages <= most_messages_) spare_.push_back(std::move(entry));
  }

 private:
  std::unique_ptr<Entry> take_spare() {
    const std::lock_guard guard(lock_);
    if (spare_.empty()) return nullptr;
    const auto own = std::find_if(spare_.rbegin(), spare_.rend(), [](const auto& entry) {
      return entry->last_thread == std::this_thread::get_id();
    });
    if (own != spare_.rend()) own->swap(spare_.back());
    std::unique_ptr<Entry> entry = std::move(spare_.back());
    spare_.pop_back();
    return entry;
  }

  std::shared_ptr<const Engine> engine_;
  std::size_t most_;
  std::uint64_t most_messages_;
  SpinLock lock_;
  std::vector<std::unique_ptr<Entry>> spare_;
};

}  // namespace troupe::detail
