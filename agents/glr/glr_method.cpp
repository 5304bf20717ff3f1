#include "agents/glr/glr_method.hpp"

#include "agents/draft.hpp"
#include "agents/glr/course.hpp"
#include "agents/glr/herald.hpp"
#include "agents/pieces.hpp"
#include "grammar/lr/table.hpp"

namespace troupe::detail::glr {

class GlrMethod::GlrStrategy final : public Strategy {
 public:
  GlrStrategy(const GlrMethod& method, bool with_steps)
      : method_(method), with_steps_(with_steps), main_(method.automaton_, method.extend_) {
    if (method.oracle_ != nullptr) guide_.emplace(method.automaton_, nullptr);
  }

  void parse(std::span<const Token> sentence) override {
    sentence_ = sentence;
    begin(Course::Mode::whole);
  }

  void open(TreeWatcher watcher) override {
    begin(watcher ? Course::Mode::watched : Course::Mode::edited);
    if (watcher) herald_.emplace(std::move(watcher));
    guide();
  }

  void insert(std::size_t at, Token token) override { edit({Edit::Kind::insert, at, token}); }
  void replace(std::size_t at, Token token) override {
    if (edited_[at] != token) edit({Edit::Kind::replace, at, token});
  }
  void remove(std::size_t at) override { edit({Edit::Kind::remove, at, {}}); }

  void find_pieces() override {
    pieces_.emplace(method_.automaton_, nullptr);
    pieces_->begin(Course::Mode::pieces, judge_ ? &*judge_ : nullptr, nullptr);
  }

  void release() override {
    main_.end();
    if (guide_) guide_->end();
    guiding_ = false;
    pieces_.reset();
    herald_.reset();
    judge_.reset();
    sentence_ = {};
    edited_.clear();
  }

  Progress advance() override {
    try {
      return work() ? Progress::done : Progress::busy;
    } catch (...) {
      if (herald_) herald_->withdraw_all();
      throw;
    }
  }

  Forest& forest() override { return main_.forest(); }

  /// The nodes of stacks that came to nothing would matter only to the weights of cycles, and to
  /// the size of an ambiguous forest.
  Forest take_forest() override {
    Forest& all = main_.forest();
    return all.may_be_ambiguous() ? all.below(all.roots) : std::move(all);
  }

  Prospect prospect() const override { return (guide_ ? *guide_ : main_).prospect(); }

  std::vector<Piece> take_pieces() override {
    std::vector<Piece> pieces =
        cover(method_.automaton_.language().analysis, sentence_, pieces_->forest());
    other_traffic_ += pieces_->take_traffic();
    pieces_.reset();
    return pieces;
  }

  std::optional<std::vector<std::string>> incomplete_trees(std::size_t most) override {
    if (main_.extension() == nullptr) return std::nullopt;
    if (main_.words_read() < sentence_.size()) return std::vector<std::string>();
    return main_.extension()->incomplete_trees(most);
  }

  Traffic take_traffic() override {
    Traffic traffic = std::exchange(other_traffic_, {});
    traffic += main_.take_traffic();
    if (guide_) traffic += guide_->take_traffic();
    if (judge_) traffic.rejected = judge_->take_rejected();
    return traffic;
  }

  std::string take_steps() override { return steps_ ? steps_->take() : std::string(); }

 private:
  void begin(Course::Mode mode) {
    if (method_.oracle_ != nullptr) judge_.emplace(*method_.oracle_);
    if (with_steps_) steps_.emplace(method_.automaton_.language().grammar, method_.atlas());
    main_.begin(mode, judge_ ? &*judge_ : nullptr, steps_ ? &*steps_ : nullptr);
  }

  void guide() {
    if (guide_ && !std::exchange(guiding_, true))
      guide_->begin(Course::Mode::edited, nullptr, nullptr);
  }

  void edit(const Edit& change) {
    change.apply_to(edited_);
    sentence_ = edited_;
    main_.rewind(change.at);
    if (guide_) guide_->rewind(change.at);
    if (herald_) herald_->note_size(main_.forest().size());
  }

  bool work() {
    if (pieces_) return pieces_->advance(sentence_);
    const bool done = main_.advance(sentence_);
    if (herald_) herald_->tell(main_.forest());
    if (done && main_.forest().roots.empty()) guide();
    return done && (!guiding_ || guide_->advance(sentence_));
  }

  const GlrMethod& method_;
  const bool with_steps_;
  std::span<const Token> sentence_;
  std::vector<Token> edited_;
  std::optional<Judge> judge_;
  std::optional<Steps> steps_;
  std::optional<Herald> herald_;
  Course main_;
  /// A filter cuts stacks short, so one without it tells how far the grammar goes.
  std::optional<Course> guide_;
  bool guiding_ = false;
  std::optional<Course> pieces_;
  Traffic other_traffic_;
};

std::unique_ptr<Strategy> GlrMethod::make_strategy(bool with_steps) const {
  return std::make_unique<GlrStrategy>(*this, with_steps);
}

lr::Sheet GlrMethod::table() const { return tabulate(automaton_); }

const lr::Atlas* GlrMethod::atlas() const {
  const std::optional<lr::Atlas>& known =
      atlas_.get([&] { return lr::Atlas::chart(automaton_.states(), limits::numbered_states); });
  return known ? &*known : nullptr;
}

}  // namespace troupe::detail::glr
