// Base class of the engines whose parsers share an LR automaton: GLR, L* and GLR-S.

#pragma once

#include <memory>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/engine.hpp"
#include "agents/lr/state_numbering.hpp"
#include "agents/lr/table.hpp"

namespace troupe::detail::lr {

class LrEngine : public Engine, public TableSource {
 public:
  /// Only tests set `state_bytes`, to have the states dropped often.
  explicit LrEngine(const EngineSetup& setup, AttachmentFlags flags = AttachmentFlags::without,
                    std::size_t state_bytes = limits::kept_state_bytes)
      : automaton_(setup.language, flags, state_bytes),
        oracle_(setup.oracle),
        with_steps_(setup.with_steps) {}

  void drop_tables_past(std::size_t bytes) const final { automaton_.drop_states_past(bytes); }
  ParseTable table() const final { return tabulate(automaton_); }
  const Automaton& automaton() const { return automaton_; }

 protected:
  /// Whether its parsers neither run semantic checks nor record their steps.
  bool only_parses() const { return oracle_ == nullptr && !with_steps_; }

  template <class Parser>
  std::unique_ptr<SentenceParser> make(const auto&... more) const {
    auto parser = std::make_unique<Parser>(automaton_, oracle_, more...);
    if (with_steps_) parser->record_steps(numbering_.of(automaton_));
    return parser;
  }

 private:
  Automaton automaton_;
  const Oracle* oracle_;
  bool with_steps_;
  StepNumbering numbering_;
};

}  // namespace troupe::detail::lr
