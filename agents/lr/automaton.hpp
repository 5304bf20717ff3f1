// A grammar's LR automaton. It owns the items and a bounded cache of states, which all sentences of
// a parser share.

#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "agents/lr/states.hpp"
#include "base/limits/limits.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::lr {

enum class AttachmentFlags { without, with };

/// Safe to share between threads.
class Automaton {
 public:
  /// `language` must outlive it, and it must outlive its states.
  Automaton(const Language& language, AttachmentFlags flags,
            std::size_t bound = limits::kept_state_bytes)
      : language_(language), bound_(bound) {
    if (flags == AttachmentFlags::with) eagerness_.emplace(items_);
  }

  const Language& language() const { return language_; }

  /// The states for a sentence to use. Once they take more than the bound, later sentences start
  /// afresh, and the old states go with the last sentence that has them.
  std::shared_ptr<States> states() const {
    const std::lock_guard guard(mutex_);
    if (states_ == nullptr || states_->bytes() > bound_) {
      states_ = std::make_shared<States>(items_, language_, eagerness_ ? &*eagerness_ : nullptr);
    }
    return states_;
  }

  void drop_states_past(std::size_t bytes) const {
    const std::lock_guard guard(mutex_);
    if (states_ != nullptr && states_->bytes() > bytes) states_.reset();
  }

 private:
  const Language& language_;
  const std::size_t bound_;
  const Items items_{language_.analysis};
  std::optional<EagerReductionPoints> eagerness_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<States> states_;
};

}  // namespace troupe::detail::lr
