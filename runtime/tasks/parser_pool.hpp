// Attempts between two requests. Each worker keeps its own, whose memory is still in its caches.
#pragma once

#include <map>
#include <memory>
#include <thread>
#include <utility>

#include "base/concurrency/spin_lock.hpp"
#include "runtime/tasks/parse_task.hpp"

namespace troupe::service {

/// Safe to share between threads.
class Attempts {
 public:
  /// `engine` must be one whose strategies seldom wait.
  std::unique_ptr<detail::Attempt> take(detail::Engine& engine, detail::Waker wake) {
    std::unique_ptr<detail::Attempt> spare = exchange(engine, nullptr);
    if (spare == nullptr) return std::make_unique<detail::Attempt>(engine, std::move(wake));
    spare->move_to(std::move(wake));
    return spare;
  }
  void give_back(detail::Engine& engine, std::unique_ptr<detail::Attempt> attempt) {
    attempt->move_to({});
    exchange(engine, std::move(attempt));
  }

 private:
  std::unique_ptr<detail::Attempt> exchange(detail::Engine& engine,
                                            std::unique_ptr<detail::Attempt> attempt) {
    const std::lock_guard guard(lock_);
    return std::exchange(spares_[{&engine, std::this_thread::get_id()}], std::move(attempt));
  }

  detail::SpinLock lock_;
  std::map<std::pair<detail::Engine*, std::thread::id>, std::unique_ptr<detail::Attempt>> spares_;
};

}  // namespace troupe::service
