// A spin lock, for critical sections of a few instructions on a queue or a table.

#pragma once

#include <atomic>
#include <thread>

namespace troupe::detail {

class SpinLock {
 public:
  void lock() {
    while (taken_.exchange(true, std::memory_order_acquire)) {
      // After a while the holder has probably lost its core, and needs this one.
      for (int tries = 0; taken_.load(std::memory_order_relaxed); ++tries) {
        if (tries > 1000) std::this_thread::yield();
      }
    }
  }

  void unlock() { taken_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> taken_ = false;
};

}  // namespace troupe::detail
