// Measures the library's own allocations, and charges each to the account of the work that makes
// it.
//
// The linker sends the library's calls of `operator new` and `delete` through metering.cpp, which
// counts their sizes and passes them on. So every container is measured, and the host program's
// allocator and its calls are left alone. Code that calls `malloc`, or lets GMP do so, reports its
// sizes itself.
//
// A block is credited to whichever account is current when it is freed. So what passes from one
// holder to another, such as a result or an actor's message, is either made under `Unmetered` or
// taken off the account by its size. Tested in tests/base/limits/accounts_test.cpp.

#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "base/limits/memory_account.hpp"

namespace troupe {
class InterruptCheck;
}

namespace troupe::detail {

class Budget;

/// What a thread is working for.
struct ThreadMeter {
  /// Moves the pending bytes to the account.
  void settle() noexcept {
    if (const std::int64_t change = std::exchange(pending, 0); change != 0 && account != nullptr)
      account->add(change);
  }

  std::int64_t pending = 0;
  MemoryAccount* account = nullptr;
  const Budget* budget = nullptr;
  const std::atomic<bool>* interrupted = nullptr;
  std::int64_t polls_left = 0;
  InterruptCheck* interrupt_check = nullptr;
};

inline thread_local constinit ThreadMeter meter;  // NOLINT(*-non-const-global-variables)

/// While it lasts, this thread's allocations are charged to `account`, which may be null.
class MemoryScope {
 public:
  explicit MemoryScope(MemoryAccount* account) noexcept
      : outer_(std::exchange(meter.account, account)),
        outer_pending_(std::exchange(meter.pending, 0)) {}
  MemoryScope(const MemoryScope&) = delete;
  MemoryScope& operator=(const MemoryScope&) = delete;
  ~MemoryScope() {
    meter.settle();
    meter.account = outer_;
    meter.pending = outer_pending_;
  }

  /// Gives the innermost scope another account. Outside of all scopes, it must be set back to null.
  static void change_to(MemoryAccount* account) noexcept {
    if (meter.account == account) return;
    meter.settle();
    meter.account = account;
  }

 private:
  MemoryAccount* outer_;
  std::int64_t outer_pending_;
};

struct Unmetered : MemoryScope {
  Unmetered() noexcept : MemoryScope(nullptr) {}
};

/// The current account, for other threads that take part in the work. Null unless it is shared.
inline std::shared_ptr<MemoryAccount> shared_account() {
  return meter.account == nullptr ? nullptr : meter.account->weak_from_this().lock();
}

/// What a block of `bytes` takes, with the allocator's header and alignment.
constexpr std::size_t padded_bytes(std::size_t bytes) { return (bytes + 23) & ~std::size_t{15}; }
/// The same where 0 means that there is no block.
constexpr std::size_t block_bytes(std::size_t bytes) {
  return bytes == 0 ? 0 : padded_bytes(bytes);
}
template <class T>
std::size_t heap_bytes(const std::vector<T>& list) {
  return block_bytes(list.capacity() * sizeof(T));
}
inline std::size_t heap_bytes(const std::string& text) {
  return text.capacity() > std::string().capacity() ? block_bytes(text.capacity() + 1) : 0;
}

/// A smaller block is never refused, so code that cannot take an exception may allocate those.
inline constexpr std::size_t least_refused_bytes = 64 << 10;

void settle_allocation(std::size_t bytes);

/// To be called before a block is allocated. Throws `MemoryError` for a large one if that stops the
/// account. After a small one, the next `check_budget` does.
inline void note_allocation(std::size_t bytes) {
  if ((meter.pending += static_cast<std::int64_t>(bytes)) >= MemoryAccount::quantum) [[unlikely]]
    settle_allocation(bytes);
}

inline void note_release(std::size_t bytes) noexcept {
  if ((meter.pending -= static_cast<std::int64_t>(bytes)) <= -MemoryAccount::quantum) [[unlikely]]
    meter.settle();
}

/// Throws `MemoryError` if `bytes` more would stop the account.
inline void check_room_for_bytes(std::size_t bytes) {
  note_allocation(bytes);
  note_release(bytes);
}

/// How much of `wanted` may be reserved on the chance that it is needed. Reserved memory counts.
inline std::size_t spare_bytes(std::size_t wanted) {
  return meter.account == nullptr ? wanted : std::min(wanted, meter.account->room() / 16);
}

/// Whether the current account holds too much for its storage to be kept for later work.
inline bool holds_much_memory() {
  return meter.account != nullptr && meter.account->bytes() > meter.account->room() / 16;
}

}  // namespace troupe::detail
