#include "agents/glrs/step_recorder.hpp"

#include <fmt/format.h>

namespace troupe::detail::glrs {

void StepRecorder::note_shift(Symbol goal, NodeId word, std::uint32_t at) {
  words_ = at + 1;
  note_pushes({"shift"}, goal, word, {at, at + 1});
}

void StepRecorder::note_fork(RuleId rule, std::uint32_t operand, std::uint32_t at) {
  const Grammar& grammar = shared_.language.grammar;
  log_.note({"fork", rule}, at, at + 1,
            fmt::format("a stack for each operand; operand {}, {}, has the word", operand + 1,
                        grammar.spell(grammar.right(rule)[operand])));
}

void StepRecorder::note_reductions(Symbol goal, std::size_t first) {
  const Forest& forest = shared_.forest;
  for (const NodeId id : IdRange<NodeId>(first, forest.node_count())) {
    const Forest::Node node = forest.node(id);
    if (node.is_auxiliary() || node.is_word()) continue;
    const Span span = extents_.outer_span(id).value_or(Span{words_, words_});
    const auto packed_nodes = forest.packed_nodes(id);
    note_pushes({"reduce", packed_nodes.front().rule}, goal, id, span);
    for (const Forest::PackedNode& other : packed_nodes.subspan(1))
      log_.note_packing(other.rule, span.from, span.to);
  }
}

void StepRecorder::note_acceptance(std::uint32_t level, std::uint32_t words) {
  log_.note("accept", shared_.stack, shared_.accepting(level), 0, words);
}

void StepRecorder::note_drop(std::uint32_t kept, std::uint32_t words) {
  words_ = kept;
  log_.note({"drop"}, kept, words, "the steps of these words");
}

/// A node's own span names levels of the lower stack.
void StepRecorder::note_pushes(const glr::StepLog::Action& action, Symbol goal, NodeId id,
                               Span span) {
  const Forest::Node node = shared_.forest.node(id);
  const std::string thread = shared_.language.grammar.spell(goal) + ": ";
  for (const glr::VertexId below : shared_.stack.vertices(node.from)) {
    const lr::State* const state = shared_.states->go(*shared_.stack[below].state, node.symbol);
    if (state == nullptr) continue;
    log_.push(action, {node.symbol, span.from, span.to}, shared_.stack, {state, below}, false,
              thread);
  }
}

}  // namespace troupe::detail::glrs
