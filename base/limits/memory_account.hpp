// Memory accounting: a tree of accounts, whose leaves hold bytes and whose inner nodes have limits.
//
// A limit covers the sentences, sessions and connections below it. When their sum passes it, the
// largest holder is stopped: its account is marked, and its owner frees what it has. Bytes that are
// about to be freed so are no reason to stop another. Idle accounts are stopped first, unless the
// largest holder has a quarter of the room or more. base/limits/metering.hpp tells how bytes get
// into an account. Tested in tests/base/limits/accounts_test.cpp.

#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <string_view>

#include "base/concurrency/waker.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// The work was stopped while others held a good part of the room, so it might fit alone.
class CrowdedError : public MemoryError {
 public:
  using MemoryError::MemoryError;
};

/// Safe to share between threads.
class MemoryAccount : public std::enable_shared_from_this<MemoryAccount> {
 public:
  enum class Kind : std::uint8_t {
    group,       ///< an inner node
    connection,  ///< an inner node that is stopped as a whole if none of its leaves can be
    work,        ///< a leaf that can be stopped
    /// A leaf that can be stopped and rebuilt later, such as the parser of a session that waits.
    idle,
    kept,  ///< a leaf that cannot, such as a finished result
    /// A leaf that is never stopped, such as a grammar; its bytes are taken off its parent's room.
    fixed,
    stopped,
  };

  /// A leaf tells its ancestors of its changes in steps of at least this size.
  static constexpr std::int64_t quantum = 16 << 10;

  /// `parent` may be null, and 0 is no limit. `wake` is called when it is stopped, from within any
  /// thread's allocation, so it may do no more than schedule an actor.
  MemoryAccount(std::shared_ptr<MemoryAccount> parent, Kind kind, std::size_t limit = 0,
                Waker wake = {})
      : parent_(std::move(parent)),
        limit_(static_cast<std::int64_t>(std::min<std::size_t>(limit, INT64_MAX / 16))),
        wake_(std::move(wake)),
        kind_(kind) {}
  MemoryAccount(const MemoryAccount&) = delete;
  MemoryAccount& operator=(const MemoryAccount&) = delete;
  ~MemoryAccount() {
    if (attached_) detach();
  }

  /// Null if `parent` is.
  static std::shared_ptr<MemoryAccount> under(const std::shared_ptr<MemoryAccount>& parent,
                                              Kind kind, std::size_t limit = 0, Waker wake = {}) {
    return parent ? std::make_shared<MemoryAccount>(parent, kind, limit, std::move(wake)) : nullptr;
  }

  const std::shared_ptr<MemoryAccount>& parent() const { return parent_; }
  /// With those of its descendants.
  std::size_t bytes() const {
    return static_cast<std::size_t>(std::max<std::int64_t>(balance(), 0));
  }
  /// Its own; 0 is none.
  std::size_t limit() const { return static_cast<std::size_t>(limit_); }
  /// The tightest limit on it, less what is fixed; `SIZE_MAX` without one.
  std::size_t room() const;
  /// For an account with a limit: whether at most an eighth of its room is taken.
  bool is_nearly_empty() const { return bytes_ - fixed_ <= own_room() / 8; }
  bool stopped() const { return kind_.load(std::memory_order_acquire) == Kind::stopped; }

  // These are for a leaf. A change that passes a limit stops the largest holder.

  void add(std::int64_t change) noexcept {
    if (std::abs(unposted_.fetch_add(change, std::memory_order_relaxed) + change) >= quantum)
      post();
  }
  /// Tells the ancestors now.
  void post() noexcept;
  /// Only while nobody else adds to it.
  void set(std::size_t bytes) noexcept { add(static_cast<std::int64_t>(bytes) - balance()); }
  /// Changes between `work`, `idle` and `kept`. Returns false if it has been stopped.
  bool become(Kind kind);
  /// Turns `work` into `fixed`.
  void fix();
  /// Turns `kept` or `stopped` into `work`.
  void resume() { kind_ = Kind::work; }
  /// Throws `MemoryError` if it is stopped. `subject` begins the message.
  void check(std::string_view subject) const {
    if (stopped()) [[unlikely]]
      refuse(*stopped_by_.load(), subject, crowded_);
  }
  /// What it held when it was stopped, with the block that it was refused.
  std::size_t bytes_when_stopped() const { return static_cast<std::size_t>(stopped_at_.load()); }
  /// Throws `MemoryError` if a limit would be near with `missing` bytes more, and this leaf is
  /// among the largest holders there. A session asks before it grows, since a refusal then costs it
  /// nothing.
  void check_growth(std::size_t missing) const;
  /// Throws the `MemoryError` of the tightest limit on it.
  [[noreturn]] void refuse_growth() const;

 private:
  struct Survey {
    std::int64_t live = 0;            // bytes that are not about to be freed
    MemoryAccount* victim = nullptr;  // what to stop, if this is the largest holder
    MemoryAccount* idle = nullptr;    // its largest leaf of that kind
  };

  [[noreturn]] static void refuse(const MemoryAccount& full, std::string_view subject,
                                  bool crowded = false);
  bool is_among_largest(std::int64_t missing) const;
  std::int64_t balance() const { return (posted_ < 0 ? posted_ : bytes_) + unposted_; }
  std::int64_t own_room() const { return std::max<std::int64_t>(limit_ - fixed_, 0); }
  std::mutex& tree_mutex() const;
  void attach();
  void detach() noexcept;
  void note_change(std::int64_t change) noexcept;
  void stop_largest_holders() noexcept;
  Survey survey();
  void stop(const MemoryAccount& full, bool crowded);
  void stop_idle(const MemoryAccount& full, std::int64_t least, std::int64_t& wanted);

  const std::shared_ptr<MemoryAccount> parent_;
  const std::int64_t limit_;
  const Waker wake_;
  std::atomic<Kind> kind_;
  std::atomic<bool> attached_ = false;
  std::atomic<bool> crowded_ = false;
  std::atomic<const MemoryAccount*> stopped_by_ = nullptr;
  std::atomic<std::int64_t> stopped_at_ = 0;
  std::atomic<std::int64_t> unposted_ = 0;
  std::atomic<std::int64_t> posted_ = 0;  // by a leaf; unlike `bytes_` it may be negative
  std::atomic<std::int64_t> bytes_ = 0;
  std::atomic<std::int64_t> fixed_ = 0;  // of its children
  std::atomic<std::int64_t> freed_ = 0;  // since the heap was last trimmed

  // A leaf joins the tree when it first posts, so a short sentence takes no lock.
  mutable std::mutex mutex_;  // the root's is for these links in the whole tree
  MemoryAccount* first_child_ = nullptr;
  MemoryAccount* previous_ = nullptr;
  MemoryAccount* next_ = nullptr;
};

}  // namespace troupe::detail
