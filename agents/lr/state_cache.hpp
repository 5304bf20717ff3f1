// The lazily built states of an LR automaton, which all sentences of a parser share.

#pragma once

#include <cstddef>
#include <memory>
#include <mutex>

namespace troupe::detail::lr {

/// Safe to share between threads.
template <class Built>
class StateCache {
 public:
  /// The states for a sentence to use. Once they take more than `bound` bytes, later sentences
  /// start afresh with those of `make`, and the old states go with the last sentence that has them.
  template <class Make>
  std::shared_ptr<Built> get(std::size_t bound, Make make) const {
    const std::lock_guard guard(mutex_);
    if (states_ == nullptr || states_->bytes() > bound) states_ = make();
    return states_;
  }

  void drop_past(std::size_t bytes) const {
    const std::lock_guard guard(mutex_);
    if (states_ != nullptr && states_->bytes() > bytes) states_.reset();
  }

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<Built> states_;
};

}  // namespace troupe::detail::lr
