// The scheduling policy of CAF's worker threads: first-in, first-out queues with work stealing.
//
// CAF's own work stealing runs the newest actor first, so each wakes for a single message, and its
// idle workers poll. Here an actor's mailbox fills while it waits its turn, so that it handles and
// sends in batches; and an idle worker spins for a moment and then sleeps until there is work.

#pragma once

#include <atomic>
#include <caf/logger.hpp>
#include <caf/policy/unprofiled.hpp>
#include <caf/resumable.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "base/concurrency/spin_lock.hpp"

// At each turn CAF's worker would name the actor for its debug log, at the price of a dynamic cast
// and two locks.
#pragma push_macro("CAF_PUSH_AID_FROM_PTR")
#undef CAF_PUSH_AID_FROM_PTR
#define CAF_PUSH_AID_FROM_PTR(actor)
#include <caf/scheduler/coordinator.hpp>
#pragma pop_macro("CAF_PUSH_AID_FROM_PTR")

namespace troupe::detail {

class FairPolicy : public caf::policy::unprofiled {
 public:
  /// Whether this thread has ever looked for a job.
  static inline thread_local bool is_worker = false;  // NOLINT(*-non-const-global-variables)

  struct coordinator_data {  // NOLINT(readability-identifier-naming): CAF's name
    explicit coordinator_data(caf::scheduler::abstract_coordinator* /*owner*/) {}

    std::atomic<std::size_t> turn = 0;
    std::atomic<std::size_t> busy = 0;  // workers that have a job
    std::atomic<int> sleepers = 0;
    std::mutex mutex;
    std::condition_variable wakeup;
    int wakeups = 0;  // sleepers that were told to wake, and have not yet
  };

  struct alignas(64) worker_data {  // NOLINT(readability-identifier-naming): CAF's name
    explicit worker_data(caf::scheduler::abstract_coordinator* /*owner*/) {}
    worker_data(const worker_data& /*model*/) {}

    void push(caf::resumable* job) {
      const std::lock_guard guard(lock);
      jobs.push_back(job);
      size.store(jobs.size(), std::memory_order_relaxed);
    }

    caf::resumable* pop() {
      const std::lock_guard guard(lock);
      if (jobs.empty()) return nullptr;
      caf::resumable* const job = jobs.front();
      jobs.pop_front();
      size.store(jobs.size(), std::memory_order_relaxed);
      return job;
    }

    bool busy = false;  // for the worker's own thread
    SpinLock lock;
    std::deque<caf::resumable*> jobs;
    std::atomic<std::size_t> size = 0;  // a hint, read without the lock
  };

  template <class Coordinator>
  void central_enqueue(Coordinator* self, caf::resumable* job) {
    external_enqueue(self->worker_by_id(d(self).turn++ % self->num_workers()), job);
  }

  template <class Worker>
  void external_enqueue(Worker* self, caf::resumable* job) {
    d(self).push(job);
    // A worker counts itself as a sleeper before its last look at the queues, which takes their
    // locks. So it sees this job, or is seen here.
    coordinator_data& shared = d(self->parent());
    if (shared.sleepers.load() == 0) return;
    {
      const std::lock_guard guard(shared.mutex);
      if (shared.sleepers.load() == 0) return;
      --shared.sleepers;
      ++shared.wakeups;
    }
    shared.wakeup.notify_one();
  }

  template <class Worker>
  void internal_enqueue(Worker* self, caf::resumable* job) {
    external_enqueue(self, job);
  }

  /// The worker is about to look at its queue, so nobody needs waking.
  template <class Worker>
  void resume_job_later(Worker* self, caf::resumable* job) {
    d(self).push(job);
  }

  template <class Worker>
  caf::resumable* dequeue(Worker* self) {
    is_worker = true;
    std::atomic<std::size_t>& busy = d(self->parent()).busy;
    caf::resumable* job = d(self).pop();
    if (job == nullptr) {
      if (std::exchange(d(self).busy, false)) busy.fetch_sub(1, std::memory_order_relaxed);
      job = await_job(self);
    }
    if (!std::exchange(d(self).busy, true)) busy.fetch_add(1, std::memory_order_relaxed);
    return job;
  }

  template <class Worker>
  static caf::resumable* await_job(Worker* self) {
    coordinator_data& shared = d(self->parent());
    for (;;) {
      // Waking a thread costs about as much as this.
      const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(50);
      do {
        if (caf::resumable* const job = search(self, false)) return job;
        std::this_thread::yield();
      } while (std::chrono::steady_clock::now() < until);

      std::unique_lock guard(shared.mutex);
      ++shared.sleepers;
      if (caf::resumable* const job = search(self, true)) {
        --shared.sleepers;
        return job;
      }
      shared.wakeup.wait(guard, [&] { return shared.wakeups > 0; });
      --shared.wakeups;
    }
  }

  template <class Worker, class Visit>
  void foreach_resumable(Worker* self, Visit visit) {
    while (caf::resumable* const job = d(self).pop()) visit(job);
  }

  template <class Coordinator, class Visit>
  void foreach_central_resumable(Coordinator* /*self*/, Visit /*visit*/) {}

 private:
  template <class Worker>
  static caf::resumable* search(Worker* self, bool thorough) {
    const std::size_t workers = self->parent()->num_workers();
    for (std::size_t i = 0; i < workers; ++i) {
      worker_data& queue = d(self->parent()->worker_by_id((self->id() + i) % workers));
      if (!thorough && queue.size.load(std::memory_order_relaxed) == 0) continue;
      if (caf::resumable* const job = queue.pop()) return job;
    }
    return nullptr;
  }
};

}  // namespace troupe::detail
