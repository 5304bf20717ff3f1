#include "agents/glr/glr_parser.hpp"

namespace troupe::detail::glr {
namespace {

/// A sentence of this length gets room for its forest at once.
constexpr std::size_t long_sentence = 1 << 14;

}  // namespace

GlrCourse::GlrCourse(const lr::Automaton& automaton, ExtensionMaker extend)
    : automaton_(automaton),
      space_(automaton.language()),
      extension_(extend == nullptr ? nullptr : extend(space_)) {}

void GlrCourse::begin(Mode mode, Judge* judge) {
  mode_ = mode;
  done_ = false;
  space_.begin(automaton_.states(), judge);
  if (blank_steps_) space_.steps = &steps_.emplace(*blank_steps_);
}

void GlrCourse::end() {
  if (extension_) extension_->drop_from(0);
  space_.end();
  marks_.clear();
}

void GlrCourse::rewind(std::size_t at) {
  done_ = false;
  space_.forest.roots.clear();
  // A sentence that is edited for hours must not keep states that the others have given up.
  auto current = automaton_.states();
  drop_from(current == space_.states ? at + 1 : 0);
  space_.states = std::move(current);
}

bool GlrCourse::advance(std::span<const Token> tokens) {
  const std::uint64_t until = space_.actions.done + actions_a_stretch;
  // A level counts too, since it may have no action.
  for (std::uint64_t levels = 0; !done_ && space_.actions.done + levels < until; ++levels) {
    if (mode_ == Mode::pieces) {
      step(tokens, Token::any);
      done_ = top() == tokens.size();
    } else {
      done_ = mode_ == Mode::whole ? advance_whole(tokens) : advance_edited(tokens);
    }
  }
  return done_;
}

bool GlrCourse::advance_whole(std::span<const Token> tokens) {
  const bool plain = space_.judge == nullptr && space_.steps == nullptr;
  if (space_.stack.levels() == 0 && tokens.size() >= long_sentence) {
    space_.forest.reserve(4 * tokens.size(), 3 * tokens.size());
  }
  if (space_.stack.levels() > 0 && !fast_path_.active()) {
    const std::optional<Stack::Target> target = shift_of(tokens);
    if (!target) return conclude(tokens);
    if (plain && target->alone) fast_path_.enter(*target);
  }
  if (fast_path_.active()) {
    const FastPath::Result result = fast_path_.run(tokens);
    if (result != FastPath::Result::left) return result == FastPath::Result::accepted;
  }
  const std::size_t level = space_.stack.levels();
  step(tokens, level < tokens.size() ? tokens[level] : Token::nothing);
  return false;
}

/// Lookahead has held reductions back, so a failure is looked at once more without it.
bool GlrCourse::conclude(std::span<const Token> tokens) {
  if (top() == tokens.size()) find_roots();
  if (space_.forest.roots.empty() && space_.judge == nullptr) {
    Steps* const steps = std::exchange(space_.steps, nullptr);
    redo_top(tokens, Token::any);
    space_.steps = steps;
  }
  return true;
}

bool GlrCourse::advance_edited(std::span<const Token> tokens) {
  const auto ahead_of = [&](std::size_t level) {
    const bool known = mode_ == Mode::edited && level < tokens.size();
    return known && is_word(tokens[level]) ? tokens[level] : Token::any;
  };
  if (marks_.empty()) step(tokens, ahead_of(0));
  const Token made_for = marks_.back().ahead;
  if (made_for != Token::any && (made_for != ahead_of(top()) || !shift_of(tokens))) {
    redo_top(tokens, Token::any);
  }
  if (!shift_of(tokens)) {
    if (top() == tokens.size()) find_roots();
    return true;
  }
  if (marks_.back().ahead != ahead_of(top()) &&
      space_.forest.size() - marks_.back().space.forest.nodes > most_kept_nodes) {
    redo_top(tokens, ahead_of(top()));
    // With the word known, L* may find that no reading is left.
    if (!shift_of(tokens)) return true;
  }
  step(tokens, ahead_of(top() + 1));
  return false;
}

void GlrCourse::step(std::span<const Token> tokens, Token ahead) {
  if (mode_ == Mode::whole || mode_ == Mode::pieces) marks_.clear();
  marks_.push_back({space_.mark(), ahead});
  const std::uint32_t level = space_.stack.levels();
  parser_.begin_level(ahead);
  if (mode_ == Mode::pieces || level == 0) {
    parser_.add_bottom(mode_ == Mode::pieces ? space_.items().anywhere() : space_.items().start());
  }
  if (level > 0) parser_.shift(tokens[level - 1], level - 1);
  parser_.finish_level();
}

void GlrCourse::redo_top(std::span<const Token> tokens, Token ahead) {
  restore(marks_.back());
  marks_.pop_back();
  step(tokens, ahead);
}

void GlrCourse::drop_from(std::size_t level) {
  if (level >= marks_.size()) return;
  if (space_.steps != nullptr) {
    space_.steps->note({"drop"}, level == 0 ? 0 : static_cast<std::uint32_t>(level - 1), top(),
                       "the levels of these words");
  }
  restore(marks_[level]);
  marks_.resize(level);
}

void GlrCourse::restore(const Mark& mark) {
  if (extension_) extension_->drop_from(static_cast<std::uint32_t>(mark.space.stack.levels));
  space_.restore(mark.space);
}

std::optional<Stack::Target> GlrCourse::shift_of(std::span<const Token> tokens) {
  std::optional<Stack::Target> found;
  if (top() == tokens.size()) return found;
  for (const Symbol word : space_.language.lexicon.words_of(tokens[top()])) {
    for (const TargetId id : space_.stack[space_.landing(top(), word)].targets) {
      if (found) return Stack::Target{found->state, found->below, false};
      found = space_.stack[id];
    }
  }
  return found;
}

void GlrCourse::find_roots() {
  const VertexId vertex = space_.find_roots(top());
  if (vertex != none<VertexId> && space_.steps != nullptr) {
    space_.steps->note("accept", space_.stack, vertex, 0, top());
  }
}

Prospect GlrCourse::prospect() const {
  std::vector<Symbol> next;
  space_.add_expected(top(), next);
  return {top(), space_.language.lookahead.first_words(next),
          space_.accepting(top()) != none<VertexId>};
}

std::optional<std::vector<std::string>> GlrCourse::incomplete_trees(std::size_t length,
                                                                    std::size_t most) {
  if (extension_ == nullptr) return std::nullopt;
  return top() < length ? std::vector<std::string>() : extension_->incomplete_trees(most);
}

}  // namespace troupe::detail::glr
