// Waiting for other threads in a way that the caller's `InterruptCheck` can end.

#pragma once

#include <algorithm>
#include <chrono>
#include <future>

#include "base/limits/metering.hpp"

namespace troupe::detail {

/// How long a thread that has an `InterruptCheck` waits before it asks that again.
inline constexpr std::chrono::milliseconds interrupt_interval(20);
/// A longer wait would overflow the clock.
inline constexpr std::chrono::milliseconds longest_wait = std::chrono::years(100);

/// Whether this thread has an `InterruptCheck` that wants its call to end.
bool is_interrupted();
/// Throws `CancelledError` if so.
void check_interrupt();

/// Calls `comes_within` with parts of `patience` until it returns true, and returns whether it did.
bool wait_interruptibly(std::chrono::milliseconds patience, const auto& comes_within) {
  patience = std::clamp(patience, {}, longest_wait);
  for (; meter.interrupt_check != nullptr && patience > interrupt_interval;
       patience -= interrupt_interval) {
    if (comes_within(interrupt_interval)) return true;
    check_interrupt();
  }
  return comes_within(patience);
}

void wait_interruptibly(const auto& future) {
  wait_interruptibly(longest_wait, [&](std::chrono::milliseconds time) {
    return future.wait_for(time) == std::future_status::ready;
  });
}

}  // namespace troupe::detail
