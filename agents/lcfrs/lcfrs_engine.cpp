#include "agents/lcfrs/lcfrs_engine.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "agents/lcfrs/next_words.hpp"
#include "agents/lcfrs/table.hpp"
#include "agents/engine/level_course.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::lcfrs {

class LcfrsMethod::LcfrsCourse final : public LevelCourse {
 public:
  explicit LcfrsCourse(const LcfrsMethod& method) : method_(method) {}

  Forest& forest() override { return parser_.forest; }
  Traffic take_traffic() override { return parser_.actions.take(); }

 private:
  void prepare(Judge* /*judge*/) override {
    surveyed_ = mode() != Mode::whole;
    parser_.prepare(method_.states(), mode() == Mode::pieces);
  }
  bool outdated() const override { return method_.states() != parser_.states(); }
  void add_level(Token token, Token next) override {
    parser_.shift(token, mode() == Mode::pieces ? Token::any : next);
  }
  void drop_levels(std::size_t levels) override {
    survey_.truncate(levels);
    parser_.truncate(levels);
  }

  std::vector<NodeId> roots() override {
    return std::vector(parser_.root() == none<NodeId> ? 0 : 1, parser_.root());
  }
  bool wants(Token token) override {
    if (!surveyed_) return parser_.alive();
    return std::ranges::any_of(method_.language_.lexicon.words_of(token), [&](Symbol word) {
      return std::ranges::binary_search(survey_.next(), word);
    });
  }
  std::vector<Symbol> next_words() override { return survey_.next(); }
  /// Only the survey can tell where a sentence went wrong.
  bool retry() override {
    if (std::exchange(surveyed_, true)) return false;
    cut_back(0);
    return true;
  }

  const LcfrsMethod& method_;
  Parser parser_{method_.language_, method_.form_, method_.sights_};
  Survey survey_{method_.form_, parser_};
  bool surveyed_ = false;
};

std::unique_ptr<Strategy> LcfrsMethod::make_strategy(bool /*with_steps*/) const {
  return make_course_strategy(language_, nullptr,
                              [this](bool) { return std::make_unique<LcfrsCourse>(*this); });
}

lr::Sheet LcfrsMethod::table() const { return tabulate(form_, sights_, language_.lexicon); }

std::shared_ptr<States> LcfrsMethod::states() const {
  const std::lock_guard guard(mutex_);
  if (states_ == nullptr || states_->bytes() > limits::kept_state_bytes)
    states_ = std::make_shared<States>(form_);
  return states_;
}

Registered registration() {
  return {.name = "lcfrs",
          .compile = Registered::make<LcfrsMethod>,
          .kind = GrammarKind::lcfrs,
          .has_table = true,
          .takes_filters = false};
}

}  // namespace troupe::detail::lcfrs
