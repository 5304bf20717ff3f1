// The GLR engine: an LR(0) automaton with SLR(1) lookahead, which all its parsers share.
// agents/glr/level_builder.hpp explains the algorithm.

#pragma once

#include <memory>

#include "agents/engine/engine.hpp"
#include "agents/glr/glr_parser.hpp"
#include "agents/glr/glr_trie.hpp"
#include "agents/lr/state_numbering.hpp"

namespace troupe::detail::glr {

class GlrEngine : public Engine, public TableSource {
 public:
  explicit GlrEngine(const EngineSetup& setup,
                     lr::AttachmentFlags flags = lr::AttachmentFlags::without,
                     std::size_t state_bytes = limits::kept_state_bytes)
      : automaton_(setup.language, flags, state_bytes),
        oracle_(setup.oracle),
        with_steps_(setup.with_steps) {}

  std::unique_ptr<SentenceParser> make_parser(const Waker& /*wake*/) const override {
    return make<GlrParser>();
  }
  std::unique_ptr<TrieParser> make_trie_parser(const Waker& /*wake*/) const final {
    const bool is_plain =
        oracle_ == nullptr && !with_steps_ && automaton_.states()->eagerness() == nullptr;
    return is_plain ? glr::make_trie_parser(automaton_) : nullptr;
  }
  void drop_tables_past(std::size_t bytes) const final { automaton_.drop_states_past(bytes); }
  lr::ParseTable table() const final;
  const lr::Automaton& automaton() const { return automaton_; }

 protected:
  template <class Parser>
  std::unique_ptr<SentenceParser> make() const {
    auto parser = std::make_unique<Parser>(automaton_, oracle_);
    if (with_steps_) parser->record_steps(numbering_.of(automaton_));
    return parser;
  }

 private:
  lr::Automaton automaton_;
  const Oracle* oracle_;
  bool with_steps_;
  lr::StepNumbering numbering_;
};

}  // namespace troupe::detail::glr
