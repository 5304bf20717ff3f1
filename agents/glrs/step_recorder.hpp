// Writes down the steps of GLR-S. Each has the operand whose thread takes it, and that thread's
// stack. Tested against the paper's run in tests/apps/cli/plans_test.py.
#pragma once

#include <cstdint>
#include <string>

#include "agents/glr/shared_state.hpp"
#include "agents/glrs/node_extents.hpp"

namespace troupe::detail::glrs {

class StepRecorder {
 public:
  /// Both must outlive it. `numbering` may be null.
  StepRecorder(glr::SharedState& shared, const lr::StateNumbering* numbering)
      : shared_(shared), log_(shared.language.grammar, numbering), extents_(shared.forest) {}

  /// `word` is the node of the word at `at`.
  void note_shift(Symbol goal, NodeId word, std::uint32_t at);
  /// The stack has followed the hyperedge of `rule`, and that operand has taken the word.
  void note_fork(RuleId rule, std::uint32_t operand, std::uint32_t at);
  /// For the nodes from the index `first` on, which are those of a finished level.
  void note_reductions(Symbol goal, std::size_t first);
  void note_acceptance(std::uint32_t level, std::uint32_t words);
  void note_drop(std::uint32_t kept, std::uint32_t words);

  /// Follows the forest as it is cut back.
  void truncate() { extents_.truncate(); }
  std::string take() { return log_.take(); }

 private:
  void note_pushes(const glr::StepLog::Action& action, Symbol goal, NodeId id, Span span);

  glr::SharedState& shared_;
  glr::StepLog log_;
  NodeExtents extents_;
  std::uint32_t words_ = 0;  // that have been shifted
};

}  // namespace troupe::detail::glrs
