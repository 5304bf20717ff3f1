// One `ParseTask` on an actor of its own, for a sentence that is in no batch.

#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "runtime/tasks/backend.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// Safe to share between threads. Dropping it abandons the sentence, unless `done` has been called.
class RunningTask {
 public:
  /// Is called once, on a worker thread. It must not throw.
  using Done = std::function<void(ParseResult)>;

  /// `backend` must outlive it, and not be dropped by `done`. Nothing happens before `start`.
  RunningTask(Backend& backend, Done done)
      : backend_(backend),
        done_(std::move(done)),
        actor_(
            *backend.runtime(), [this] { return turn(); }, TaskActor::alarm_for(backend.limits())) {
  }
  RunningTask(const RunningTask&) = delete;
  RunningTask& operator=(const RunningTask&) = delete;
  ~RunningTask() { actor_.stop(); }

  /// To be called once.
  void start(ParseInput input) {
    input_ = std::move(input);
    actor_.wake();
  }
  /// After `start`: unless the result is there, it will be a `CancelledError`.
  void cancel() {
    if (cancelled_.exchange(true)) return;
    actor_.interrupt();
    actor_.wake();
  }

 private:
  Progress turn() {
    if (!done_) return Progress::done;
    ParseResult result;
    try {
      if (cancelled_) throw CancelledError("the sentence was cancelled");
      if (input_.refusal) std::rethrow_exception(input_.refusal);
      if (!task_) task_ = backend_.make_task(input_, actor_.waker());
      if (const Progress progress = task_->advance(result); progress != Progress::done)
        return progress;
    } catch (...) {
      if (actor_.stopped()) return Progress::done;
      result = {.failure = std::current_exception()};
    }
    task_.reset();
    cancelled_ = true;
    const InterruptScope uninterrupted(nullptr);
    // The call may drop this object, so nothing of it is touched afterwards.
    std::exchange(done_, {})(std::move(result));
    return Progress::done;
  }

  Backend& backend_;
  Done done_;
  ParseInput input_;
  std::atomic<bool> cancelled_ = false;
  std::unique_ptr<ParseTask> task_;
  TaskActor actor_;
};

}  // namespace troupe::detail
