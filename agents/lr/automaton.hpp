// A grammar's LR automaton. It owns the items and a bounded cache of states, which all sentences of
// a parser share.

#pragma once

#include <memory>
#include <optional>

#include "agents/lr/state_cache.hpp"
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

  /// The states for a sentence to use.
  std::shared_ptr<States> states() const {
    return states_.get(bound_, [&] {
      return std::make_shared<States>(items_, language_, eagerness_ ? &*eagerness_ : nullptr);
    });
  }

  void drop_states_past(std::size_t bytes) const { states_.drop_past(bytes); }

 private:
  const Language& language_;
  const std::size_t bound_;
  const Items items_{language_.analysis};
  std::optional<EagerReductionPoints> eagerness_;
  StateCache<States> states_;
};

}  // namespace troupe::detail::lr
