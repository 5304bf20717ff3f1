// Enforces the limits on time and memory, and cancellation, in every phase of the work.
//
// Whoever starts some work opens a `Budget::Scope` on its thread. The algorithms know no limits:
// each loop that can be long calls `poll_budget`, which throws when the work has to stop.

#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>

#include "base/limits/metering.hpp"
#include "troupe/error.hpp"
#include "troupe/limits.hpp"

namespace troupe::detail {

/// The time that some work has. Threads that take part in the work may share it.
class Budget {
 public:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;

  struct Limits {
    /// For work that has the memory limit to itself.
    static Limits of(const troupe::Limits& given);
    /// The same for loading a file, which gets `limits::loading_seconds` at least.
    Limits for_loading(std::string what) const;
    bool any() const {
      return seconds > 0 || memory != nullptr || stop.stop_possible() ||
             sentence_stop.stop_possible();
    }

    double seconds = 0;                          ///< 0 is no limit
    std::shared_ptr<MemoryAccount> memory = {};  ///< the parent of the work's account; may be null
    std::stop_token stop = {};
    std::string subject = "the sentence";  ///< of the messages
    std::stop_token sentence_stop = {};    ///< as `stop`, which all of a parser's sentences share
  };

  /// While it lasts, `check_budget` on this thread checks `budget` and `account`, which may be
  /// null.
  class Scope {
   public:
    Scope(const Budget& budget, MemoryAccount* account)
        : outer_(std::exchange(meter.budget, &budget)), memory_(account) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { meter.budget = outer_; }

   private:
    const Budget* outer_;
    MemoryScope memory_;
  };

  /// `limits` must outlive it. The time counts from now, after what earlier phases have `spent`.
  explicit Budget(const Limits& limits, Seconds spent = {})
      : limits_(&limits),
        began_(limits.seconds > 0 ? Clock::now() : Clock::time_point()),
        spent_(spent) {}

  const Limits& limits() const { return *limits_; }
  /// 0 without a time limit.
  Seconds spent() const {
    return limits_->seconds > 0 ? spent_ + Seconds(Clock::now() - began_) : Seconds();
  }
  /// Leaves some time out of the count.
  void extend(Seconds time) { spent_ -= time; }
  /// Throws `TimeoutError` or `CancelledError`.
  void check() const;

 private:
  const Limits* limits_;
  Clock::time_point began_;
  Seconds spent_;
};

/// A budget, an account and their scope, for work that begins and ends in one call. Inside other
/// work under the same memory limit, it shares that work's account.
class ScopedBudget {
 public:
  /// The work needs `held` bytes that no account has at the moment.
  explicit ScopedBudget(const Budget::Limits& limits, std::size_t held = 0);
  ScopedBudget(const ScopedBudget&) = delete;
  ScopedBudget& operator=(const ScopedBudget&) = delete;
  ~ScopedBudget();

  Budget::Seconds spent() const { return budget_.spent(); }
  /// What it has allocated and not freed so far, with `held`.
  static std::size_t bytes();

 private:
  MemoryAccount* choose_account(const Budget::Limits& limits);

  std::int64_t held_;
  Budget budget_;
  std::optional<MemoryAccount> account_;
  Budget::Scope scope_;
};

/// While it lasts, `check_budget` on this thread also stops at `flag`, which may be null.
class InterruptScope {
 public:
  explicit InterruptScope(const std::atomic<bool>* flag)
      : outer_(std::exchange(meter.interrupted, flag)) {}
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope() { meter.interrupted = outer_; }

 private:
  const std::atomic<bool>* outer_;
};

/// What this thread's work is called in messages.
std::string_view current_subject();

/// Throws `TimeoutError`, `MemoryError` or `CancelledError` if this thread's work has to stop.
void check_budget();

/// The same for the steps of a loop, at the price of an addition. A step of more than a microsecond
/// or so gives its `weight`.
inline void poll_budget(std::size_t weight = 1) {
  if ((meter.polls_left -= static_cast<std::int64_t>(weight)) < 0) [[unlikely]]
    check_budget();
}

}  // namespace troupe::detail
