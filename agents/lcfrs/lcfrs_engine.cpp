// The LR engine for LCFRS, and its parser. A whole sentence is read on one stack, as
// single_stack.hpp explains. If that stops, and for edits, level_builder.hpp follows all stacks.

#include <algorithm>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/engine.hpp"
#include "agents/engine/left_to_right_parser.hpp"
#include "agents/lcfrs/next_words.hpp"
#include "agents/lcfrs/single_stack.hpp"
#include "agents/lcfrs/table.hpp"
#include "agents/lr/state_cache.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::lcfrs {
namespace {

class LcfrsEngine final : public Engine, public TableSource {
 public:
  explicit LcfrsEngine(const EngineSetup& setup)
      : language(setup.language), with_steps(setup.with_steps) {}

  std::unique_ptr<SentenceParser> make_parser(const Waker& wake) const override;
  lr::ParseTable table() const override { return tabulate(form, lookaheads, language.lexicon); }

  std::shared_ptr<States> states() const {
    return states_.get(limits::kept_state_bytes, [&] { return std::make_shared<States>(form); });
  }
  void drop_tables_past(std::size_t bytes) const override { states_.drop_past(bytes); }

  const Language& language;
  const NormalForm form{language.analysis};
  const ComponentLookahead lookaheads{form, language.lexicon};
  const bool with_steps;
  /// The paper's grammars have no phrase without words.
  const bool fits_single_stack = std::ranges::none_of(form.items, &Item::may_skip);

 private:
  lr::StateCache<States> states_;
};

class LcfrsParser final : public LeftToRightParser, public StepRecording {
 public:
  explicit LcfrsParser(const LcfrsEngine& engine)
      : LeftToRightParser(engine.language, nullptr), engine_(engine) {}

  Forest& forest() override { return builder_.forest; }
  std::string take_steps() override { return std::exchange(note_, {}) + single_.take_steps(); }

 private:
  std::unique_ptr<LeftToRightParser> make_assistant() const override {
    return std::make_unique<LcfrsParser>(engine_);
  }
  void prepare() override {
    exact_ = mode() != Mode::whole;
    builder_.prepare(engine_.states(), mode() == Mode::pieces);
    on_single_stack_ = mode() == Mode::whole && engine_.fits_single_stack;
    if (on_single_stack_) single_.begin(builder_.states(), tokens());
    if (engine_.with_steps && mode() == Mode::whole && !on_single_stack_)
      note_ = "a phrase can have no words; the sentence is read on shared stacks\n";
  }
  bool step_whole() override {
    if (!on_single_stack_) return LeftToRightParser::step_whole();
    const SingleStack::Outcome outcome = single_.run();
    if (outcome == SingleStack::Outcome::busy) return false;
    single_.clear();
    if (outcome == SingleStack::Outcome::accepted) return true;
    on_single_stack_ = false;
    restart();
    return false;
  }
  void clear() override {
    single_.clear();
    LeftToRightParser::clear();
  }
  bool outdated() const override { return engine_.states() != builder_.states(); }
  std::size_t levels() const override { return builder_.levels(); }
  bool accepts(Token word) override {
    if (!exact_) return builder_.alive();
    return std::ranges::any_of(engine_.language.lexicon.words_of(word), [&](Symbol symbol) {
      return std::ranges::binary_search(next_words_.next(), symbol);
    });
  }
  void add_level(Token word, Token lookahead) override { builder_.shift(word, lookahead); }
  void drop_levels(std::size_t kept) override {
    next_words_.truncate(kept);
    builder_.truncate(kept);
  }
  void conclude(bool at_end) override {
    if (at_end && builder_.root() != none<NodeId>) forest().roots = {builder_.root()};
  }
  /// Stacks can outlive the viable prefix, so the sentence is read again with the exact test.
  bool locate_error() override {
    if (std::exchange(exact_, true)) return LeftToRightParser::locate_error();
    restart();
    return false;
  }
  ViablePrefix top_prefix() override {
    return {levels() - 1, next_words_.next(), builder_.root() != none<NodeId>};
  }
  ActionCounter& actions() override { return builder_.actions; }

  const LcfrsEngine& engine_;
  LevelBuilder builder_{engine_.language, engine_.form, engine_.lookaheads};
  NextWords next_words_{engine_.form, builder_};
  SingleStack single_{engine_.form,    engine_.lookaheads, engine_.language.lexicon,
                      builder_.forest, builder_.actions,   engine_.with_steps};
  bool on_single_stack_ = false;
  std::string note_;    // in place of steps
  bool exact_ = false;  // whether `accepts` asks `next_words_`
};

std::unique_ptr<SentenceParser> LcfrsEngine::make_parser(const Waker& /*wake*/) const {
  return std::make_unique<LcfrsParser>(*this);
}

}  // namespace

EngineEntry registration() {
  return {.name = "lcfrs",
          .compile = EngineEntry::make<LcfrsEngine>,
          .kind = GrammarKind::lcfrs,
          .has_table = true,
          .has_steps = true,
          .takes_filters = false};
}

}  // namespace troupe::detail::lcfrs
