// Cooperative scheduling: how a non-blocking state machine reports progress and asks to be woken.
//
// Parsers, shards and tasks never block. Each does a little work when it is advanced, and reports
// its `Progress`. One that waits for others calls a `Waker` when it can go on.

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <utility>

namespace troupe::detail {

enum class Progress {
  done,
  busy,     ///< advance it again
  waiting,  ///< others are at work, and its waker is called when they have finished
};

/// For how long a long piece of work goes on before it lets others have a turn.
inline constexpr std::chrono::microseconds time_slice(500);

/// Asks the scheduler to advance the work again. Any thread may call it, even after the scheduler
/// is gone.
using Waker = std::function<void()>;

/// A waker for work that moves from one actor to another. Safe to share between threads.
class RedirectableWaker {
 public:
  /// `wake` may be empty.
  void connect(Waker wake) {
    const std::lock_guard guard(state_->mutex);
    state_->wake = std::move(wake);
  }

  /// It calls whichever is connected at the time, and may outlive this object.
  Waker waker() const {
    return [state = state_] {
      const std::lock_guard guard(state->mutex);
      if (state->wake) state->wake();
    };
  }

 private:
  struct State {
    std::mutex mutex;
    Waker wake;
  };

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace troupe::detail
