#include "agents/glr/glr_parser.hpp"

namespace troupe::detail::glr {
namespace {

/// A sentence of this length gets room for its forest at once.
constexpr std::size_t long_sentence = 1 << 14;

}  // namespace

GlrParser::GlrParser(const lr::Automaton& automaton, const Oracle* oracle, ExtensionFactory extend)
    : LeftToRightParser(automaton.language(), oracle),
      automaton_(automaton),
      shared_(automaton.language()),
      extension_(extend == nullptr ? nullptr : extend(shared_)) {}

void GlrParser::record_steps(const lr::StateNumbering* numbering) {
  numbering_ = numbering;
  shared_.steps = &steps_.emplace(shared_.language.grammar, numbering);
}

void GlrParser::clear() {
  if (extension_) extension_->drop_from(0);
  shared_.end();
  marks_.clear();
  if (steps_) record_steps(numbering_);
}

bool GlrParser::step_whole() {
  if (!deterministic_.active() && checker() == nullptr && shared_.steps == nullptr) {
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
  StepLog* const steps = std::exchange(shared_.steps, nullptr);
  const bool done = LeftToRightParser::locate_error();
  shared_.steps = steps;
  return done;
}

void GlrParser::add_level(Token word, Token lookahead) {
  const std::uint32_t level = shared_.stack.levels();
  const std::size_t length = tokens().size();
  if (level == 0 && mode() == Mode::whole && length >= long_sentence &&
      !deterministic_.counts_only())
    shared_.forest.reserve(4 * length, 3 * length);
  if (!is_edited()) marks_.clear();
  marks_.push_back(shared_.mark());
  builder_.begin_level(lookahead);
  if (mode() == Mode::pieces || level == 0)
    builder_.add_bottom(mode() == Mode::pieces ? shared_.items().anywhere()
                                               : shared_.items().start());
  if (level > 0) builder_.shift(word, level - 1);
  builder_.finish_level();
}

void GlrParser::rewind(std::size_t kept) {
  if (shared_.steps != nullptr && kept < levels()) {
    shared_.steps->note({"drop"}, kept == 0 ? 0 : static_cast<std::uint32_t>(kept - 1), top(),
                        "the levels of these words");
  }
  drop_levels(kept);
}

void GlrParser::drop_levels(std::size_t kept) {
  shared_.forest.roots.clear();
  if (kept >= levels()) return;
  const std::size_t kept_marks = marks_.size() - (levels() - kept);
  if (extension_) extension_->drop_from(static_cast<std::uint32_t>(kept));
  shared_.restore(marks_[kept_marks]);
  marks_.resize(kept_marks);
}

std::optional<GraphStack::Target> GlrParser::shift_of(Token word) {
  std::optional<GraphStack::Target> found;
  for (const Symbol symbol : shared_.language.lexicon.words_of(word)) {
    for (const TargetId id : shared_.stack[shared_.goto_set(top(), symbol)].targets) {
      if (found) return GraphStack::Target{found->state, found->below, false};
      found = shared_.stack[id];
    }
  }
  return found;
}

void GlrParser::conclude(bool at_end) {
  const VertexId vertex = at_end ? shared_.find_roots(top()) : none<VertexId>;
  if (vertex != none<VertexId> && shared_.steps != nullptr)
    shared_.steps->note("accept", shared_.stack, vertex, 0, top());
}

ViablePrefix GlrParser::top_prefix() {
  ViablePrefix prefix = shared_.continuations(top());
  prefix.length = top();
  return prefix;
}

}  // namespace troupe::detail::glr
