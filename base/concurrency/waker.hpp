// A waker for work whose host changes.

#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include "agents/engine/sentence_parser.hpp"

namespace troupe::detail {

/// Safe to share between threads.
class WakerSwitch {
 public:
  /// `wake` may be empty.
  void connect(Waker wake) {
    const std::lock_guard guard(state_->mutex);
    state_->wake = std::move(wake);
  }

  /// It calls whichever is connected at the time, and may outlive the switch.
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
