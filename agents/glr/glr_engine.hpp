// The GLR parser behind the strategy interface, alone or with an extension.

#pragma once

#include <optional>

#include "agents/glr/workspace.hpp"
#include "agents/engine/engine.hpp"
#include "base/concurrency/lazy.hpp"
#include "agents/lr/state_numbering.hpp"

namespace troupe::detail::glr {

class GlrMethod : public Method {
 public:
  /// `language` and `oracle`, which may be null, must outlive it.
  GlrMethod(const Language& language, const Oracle* oracle, lr::Flags flags = lr::Flags::without,
            ExtensionMaker extend = nullptr, std::size_t state_bytes = limits::kept_state_bytes)
      : automaton_(language, flags, state_bytes), oracle_(oracle), extend_(extend) {}

  std::unique_ptr<Strategy> make_strategy(bool with_steps) const override;
  lr::Sheet table() const override;

  const lr::Automaton& automaton() const { return automaton_; }

 private:
  /// Null if the automaton is too large to number its states as its table does.
  const lr::Atlas* atlas() const;

  lr::Automaton automaton_;
  const Oracle* oracle_;
  ExtensionMaker extend_;
  Lazy<std::optional<lr::Atlas>> atlas_;
};

}  // namespace troupe::detail::glr
