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
#include "base/limits/limits.hpp"
#include "forest/queries/counter.hpp"

namespace troupe::detail {

/// Safe to share between threads.
class ParserPool {
 public:
  struct Entry {
    /// Has what the parser holds, during a sentence and after it. Null without a limit.
    std::shared_ptr<MemoryAccount> account;
    RedirectableWaker waker;
    std::unique_ptr<SentenceParser> parser;  ///< null until its first sentence
    TreeCounter counter;
    std::thread::id last_thread;
  };

  /// It keeps up to `most` parsers, but none whose sentence took more than `most_messages`, and
  /// little memory: an eighth of the room in `memory`, which may be null.
  ParserPool(std::shared_ptr<const Engine> engine, std::shared_ptr<MemoryAccount> memory,
             std::size_t most, std::uint64_t most_messages)
      : engine_(std::move(engine)),
        memory_(std::move(memory)),
        most_(most),
        most_messages_(most_messages) {}

  const Engine& engine() const { return *engine_; }

  /// `wake` is called whenever the parser can go on after waiting.
  std::unique_ptr<Entry> take(Waker wake) {
    std::unique_ptr<Entry> entry = take_spare();
    if (entry == nullptr) {
      entry = std::make_unique<Entry>();
      entry->account = MemoryAccount::under(memory_, MemoryAccount::Kind::work);
    }
    if (entry->account) entry->account->resume();
    entry->waker.connect(std::move(wake));
    return entry;
  }

  /// The parser has released its sentence, which took that many `messages`.
  void give_back(std::unique_ptr<Entry> entry, std::uint64_t messages) {
    entry->waker.connect({});
    entry->last_thread = std::this_thread::get_id();
    if (messages <= most_messages_ && may_keep(entry->account.get())) {
      const std::lock_guard guard(lock_);
      if (spare_.size() < most_) return spare_.push_back(std::move(entry));
    }
    drop(std::move(entry));
  }

  /// The tables that the parsers share were charged to those that built them, so they may go too.
  void drop(std::unique_ptr<Entry> entry) {
    entry.reset();
    if (memory_) engine_->drop_tables_past(memory_->room() / limits::table_share);
  }

 private:
  bool may_keep(MemoryAccount* account) const {
    return account == nullptr ||
           (account->become(MemoryAccount::Kind::kept) && memory_->is_nearly_empty());
  }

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
  std::shared_ptr<MemoryAccount> memory_;
  std::size_t most_;
  std::uint64_t most_messages_;
  SpinLock lock_;
  std::vector<std::unique_ptr<Entry>> spare_;
};

}  // namespace troupe::detail
