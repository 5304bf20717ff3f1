#include "agents/glr/glr_parser.hpp"

namespace troupe::detail::glr {
namespace {

/// A sentence of this length gets room for its forest at once.
constexpr std::size_t long_sentence = 1 << 14;

}  // namespace

GlrParser::GlrParser(const lr::Automaton& automaton, const Oracle* oracle, ExtensionFactory extend)
    : LeftToRightParser(automaton.language(), oracle),
      automaton_(automaton),
      space_(automaton.language()),
      extension_(extend == nullptr ? nullptr : extend(space_)) {}

void GlrParser::record_steps(const lr::StateNumbering* numbering) {
  numbering_ = numbering;
  space_.steps = &steps_.emplace(space_.language.grammar, numbering);
}

void GlrParser::clear() {
  if (extension_) extension_->drop_from(0);
  space_.end();
  marks_.clear();
  if (steps_) record_steps(numbering_);
}

bool GlrParser::step_whole() {
  if (!deterministic_.active() && evaluator() == nullptr && space_.steps == nullptr) {
    const std::optional<GraphStack::Target> target = shift_of(next_token());
    if (target && target->alone) deterministic_.enter(*target);
  }
  if (!deterministic_.active()) return LeftToRightParser::step_whole();
  const DeterministicParser::Result result = deterministic_.run(tokens());
  if (result == DeterministicParser::Result::left) add_next_level();
  return result == DeterministicParser::Result::accepted;
}

/// The steps of looking at a failure once more are not shown.
bool GlrParser::locate_error() {
  StepLog* const steps = std::exchange(space_.steps, nullptr);
  const bool done = LeftToRightParser::locate_error();
  space_.steps = steps;
  return done;
}

void GlrParser::add_level(Token word, Token lookahead) {
  const std::uint32_t level = space_.stack.levels();
  const std::size_t length = tokens().size();
  if (level == 0 && mode() == Mode::whole && length >= long_sentence)
    space_.forest.reserve(4 * length, 3 * length);
  if (!is_edited()) marks_.clear();
  marks_.push_back(space_.mark());
  builder_.begin_level(lookahead);
  if (mode() == Mode::pieces || level == 0)
    builder_.add_bottom(mode() == Mode::pieces ? space_.items().anywhere()
                                               : space_.items().start());
  if (level > 0) builder_.shift(word, level - 1);
  builder_.finish_level();
}

void GlrParser::rewind(std::size_t kept) {
  if (space_.steps != nullptr && kept < levels()) {
    space_.steps->note({"drop"}, kept == 0 ? 0 : static_cast<std::uint32_t>(kept - 1), top(),
                       "the levels of these words");
  }
  drop_levels(kept);
}

void GlrParser::drop_levels(std::size_t kept) {
  space_.forest.roots.clear();
  if (kept >= levels()) return;
  const std::size_t kept_marks = marks_.size() - (levels() - kept);
  if (extension_) extension_->drop_from(static_cast<std::uint32_t>(kept));
  space_.restore(marks_[kept_marks]);
  marks_.resize(kept_marks);
}

std::optional<GraphStack::Target> GlrParser::shift_of(Token word) {
  std::optional<GraphStack::Target> found;
  for (const Symbol symbol : space_.language.lexicon.words_of(word)) {
    for (const TargetId id : space_.stack[space_.landing(top(), symbol)].targets) {
      if (found) return GraphStack::Target{found->state, found->below, false};
      found = space_.stack[id];
    }
  }
  return found;
}

void GlrParser::conclude(bool at_end) {
  const VertexId vertex = at_end ? space_.find_roots(top()) : none<VertexId>;
  if (vertex != none<VertexId> && space_.steps != nullptr)
    space_.steps->note("accept", space_.stack, vertex, 0, top());
}

ViablePrefix GlrParser::top_prefix() {
  std::vector<Symbol> next;
  space_.add_expected(top(), next);
  return {top(), space_.language.lookahead.first_words(next),
          space_.accepting(top()) != none<VertexId>};
}

}  // namespace troupe::detail::glr
