// The LR engine for LCFRS, and its parser. agents/lcfrs/level_builder.hpp explains the algorithm.

#include <algorithm>
#include <mutex>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/engine.hpp"
#include "agents/engine/left_to_right_parser.hpp"
#include "agents/lcfrs/next_words.hpp"
#include "agents/lcfrs/table.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::lcfrs {
namespace {

class LcfrsEngine final : public Engine, public TableSource {
 public:
  explicit LcfrsEngine(const EngineSetup& setup) : language(setup.language) {}

  std::unique_ptr<SentenceParser> make_parser(const Waker& wake) const override;
  lr::ParseTable table() const override { return tabulate(form, lookaheads, language.lexicon); }

  /// Once the states are past their bound, later sentences start afresh.
  std::shared_ptr<States> states() const {
    const std::lock_guard guard(mutex_);
    if (states_ == nullptr || states_->bytes() > limits::kept_state_bytes)
      states_ = std::make_shared<States>(form);
    return states_;
  }
  void drop_tables_past(std::size_t bytes) const override {
    const std::lock_guard guard(mutex_);
    if (states_ != nullptr && states_->bytes() > bytes) states_.reset();
  }

  const Language& language;
  const NormalForm form{language.analysis};
  const ComponentLookahead lookaheads{form, language.lexicon};

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<States> states_;
};

class LcfrsParser final : public LeftToRightParser {
 public:
  explicit LcfrsParser(const LcfrsEngine& engine)
      : LeftToRightParser(engine.language, nullptr), engine_(engine) {}

  Forest& forest() override { return builder_.forest; }

 private:
  std::unique_ptr<LeftToRightParser> make_assistant() const override {
    return std::make_unique<LcfrsParser>(engine_);
  }
  void prepare() override {
    exact_ = mode() != Mode::whole;
    builder_.prepare(engine_.states(), mode() == Mode::pieces);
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
          .takes_filters = false};
}

}  // namespace troupe::detail::lcfrs
