#include "agents/glr/course.hpp"

namespace troupe::detail::glr {
namespace {

constexpr std::uint64_t actions_a_stretch = 1 << 14;
/// A level that was made for any word is made again for the actual one if it has more nodes. That
/// keeps the memory of a right-recursive list linear.
constexpr std::size_t most_kept_nodes = 1024;
/// A sentence of this length gets room for its forest at once.
constexpr std::size_t long_sentence = 1 << 14;

}  // namespace

Course::Course(const lr::Automaton& automaton, ExtensionMaker extend)
    : automaton_(automaton),
      space_(automaton.language()),
      extension_(extend == nullptr ? nullptr : extend(space_)) {}

void Course::begin(Mode mode, Judge* judge, Steps* steps) {
  mode_ = mode;
  done_ = false;
  space_.states = automaton_.states();
  space_.judge = judge;
  space_.steps = steps;
  space_.paths.begin(space_.items(), judge);
  space_.forest.values = judge == nullptr ? nullptr : judge->values();
}

void Course::end() {
  if (extension_) extension_->drop_from(0);
  space_.stack.truncate({});
  space_.paths.truncate({});
  space_.forest.clear();
  space_.forest.values.reset();
  space_.states.reset();
  marks_.clear();
}

void Course::rewind(std::size_t at) {
  done_ = false;
  space_.forest.roots.clear();
  // A sentence that is edited for hours must not keep states that the others have given up.
  auto current = automaton_.states();
  drop_from(current == space_.states ? at + 1 : 0);
  space_.states = std::move(current);
}

bool Course::advance(std::span<const Token> tokens) {
  const std::uint64_t until = space_.actions + actions_a_stretch;
  // A level counts too, since it may have no action.
  for (std::uint64_t levels = 0; !done_ && space_.actions + levels < until; ++levels) {
    if (mode_ == Mode::pieces) {
      step(tokens, Token::any);
      done_ = top() == tokens.size();
    } else {
      done_ = mode_ == Mode::whole ? advance_whole(tokens) : advance_edited(tokens);
    }
  }
  return done_;
}

bool Course::advance_whole(std::span<const Token> tokens) {
  const bool plain = space_.judge == nullptr && space_.steps == nullptr;
  if (space_.stack.levels() == 0 && tokens.size() >= long_sentence) {
    space_.forest.reserve(4 * tokens.size(), 3 * tokens.size());
  }
  if (space_.stack.levels() > 0 && !fast_path_.active()) {
    const IdRange<TargetId> targets = shifts(tokens);
    if (targets.size() == 0) return conclude(tokens);
    const Stack::Target first = space_.stack[*targets.begin()];
    if (plain && targets.size() == 1 && first.alone) fast_path_.enter(first);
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
bool Course::conclude(std::span<const Token> tokens) {
  if (top() == tokens.size()) find_roots();
  if (space_.forest.roots.empty() && space_.judge == nullptr) {
    Steps* const steps = std::exchange(space_.steps, nullptr);
    redo_top(tokens, Token::any);
    space_.steps = steps;
  }
  return true;
}

bool Course::advance_edited(std::span<const Token> tokens) {
  const auto ahead_of = [&](std::size_t level) {
    const bool known = mode_ == Mode::edited && level < tokens.size();
    return known && Lookahead::is_word(tokens[level]) ? tokens[level] : Token::any;
  };
  if (marks_.empty()) step(tokens, ahead_of(0));
  const Token made_for = marks_.back().ahead;
  if (made_for != Token::any && (made_for != ahead_of(top()) || shifts(tokens).size() == 0)) {
    redo_top(tokens, Token::any);
  }
  if (shifts(tokens).size() == 0) {
    if (top() == tokens.size()) find_roots();
    return true;
  }
  if (marks_.back().ahead != ahead_of(top()) &&
      space_.forest.size() - marks_.back().forest.nodes > most_kept_nodes) {
    redo_top(tokens, ahead_of(top()));
    // With the word known, L* may find that no reading is left.
    if (shifts(tokens).size() == 0) return true;
  }
  step(tokens, ahead_of(top() + 1));
  return false;
}

void Course::step(std::span<const Token> tokens, Token ahead) {
  if (mode_ == Mode::whole || mode_ == Mode::pieces) marks_.clear();
  marks_.push_back({space_.stack.mark(), space_.paths.mark(), space_.forest.mark(),
                    space_.actions - undone_, ahead});
  const std::size_t level = space_.stack.levels();
  lr::Item bottom = level == 0 ? space_.items().start() : none<lr::Item>;
  if (mode_ == Mode::pieces) bottom = space_.items().anywhere();
  parser_.step(level == 0 ? Token::nothing : tokens[level - 1], ahead, bottom);
}

void Course::redo_top(std::span<const Token> tokens, Token ahead) {
  restore(marks_.back());
  marks_.pop_back();
  step(tokens, ahead);
}

void Course::drop_from(std::size_t level) {
  if (level >= marks_.size()) return;
  if (space_.steps != nullptr) {
    space_.steps->note({"drop"}, level == 0 ? 0 : static_cast<std::uint32_t>(level - 1), top(),
                       "the levels of these words");
  }
  restore(marks_[level]);
  marks_.resize(level);
}

void Course::restore(const Mark& mark) {
  if (extension_) extension_->drop_from(static_cast<std::uint32_t>(mark.stack.levels));
  space_.stack.truncate(mark.stack);
  space_.paths.truncate(mark.paths);
  space_.forest.truncate(mark.forest);
  undone_ = space_.actions - mark.standing;
}

IdRange<TargetId> Course::shifts(std::span<const Token> tokens) {
  if (top() == tokens.size() || !Lookahead::is_word(tokens[top()])) return {0, 0};
  return space_.stack[space_.landing(top(), space_.language.lookahead.word_of(tokens[top()]))]
      .targets;
}

VertexId Course::accepting() const {
  for (const VertexId id : space_.stack.vertices(top())) {
    const Stack::Vertex& vertex = space_.stack[id];
    if (vertex.symbol == space_.language.grammar.start() &&
        vertex.state->has(space_.items().accept())) {
      return id;
    }
  }
  return none<VertexId>;
}

void Course::find_roots() {
  const VertexId vertex = accepting();
  if (vertex == none<VertexId>) return;
  const Stack& stack = space_.stack;
  for (LinkId link = stack[vertex].links; link != none<LinkId>; link = stack[link].next) {
    space_.forest.roots.push_back(stack[link].node);
  }
  space_.forest.sort_roots();
  if (space_.steps != nullptr) space_.steps->note("accept", stack, vertex, 0, top());
}

Prospect Course::prospect() const {
  std::vector<const lr::State*> states;
  for (const VertexId id : space_.stack.vertices(top())) states.push_back(space_.stack[id].state);
  return {top(), space_.states->shiftable(states), accepting() != none<VertexId>};
}

Traffic Course::take_traffic() {
  const Traffic before = std::exchange(reported_, {space_.actions, undone_});
  return {space_.actions - before.messages, undone_ - before.anti_messages};
}

}  // namespace troupe::detail::glr
