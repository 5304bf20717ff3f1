// The state that the parts of a GLR parser share for one sentence.

#pragma once

#include <memory>

#include "agents/engine/action_counter.hpp"
#include "agents/glr/reduction_paths.hpp"
#include "agents/glr/step_log.hpp"
#include "agents/semantics/oracle.hpp"

namespace troupe::detail::glr {

/// Its parts point at each other, so it stays where it is made.
struct SharedState {
  /// Between two levels.
  struct Mark {
    GraphStack::Mark stack;
    ReductionPaths::Mark paths;
    Forest::Mark forest;
    std::uint64_t standing;
  };

  explicit SharedState(const Language& parsed) : language(parsed) {}
  SharedState(const SharedState&) = delete;
  SharedState& operator=(const SharedState&) = delete;
  ~SharedState() = default;

  void begin(std::shared_ptr<lr::States> automaton, SemanticChecker* sentence_checker);
  void end();
  Mark mark() const { return {stack.mark(), paths.mark(), forest.mark(), actions.standing()}; }
  void restore(const Mark& mark);

  /// The vertex of a level at which a stack has all of its symbol; none if there is none.
  VertexId accepting(std::uint32_t level) const;
  /// Makes that vertex's nodes the roots, and returns it if there is a root.
  VertexId find_roots(std::uint32_t level);
  /// Adds the symbols that the vertices of a level wait for.
  void add_expected(std::uint32_t level, std::vector<Symbol>& symbols) const;
  /// Of a level that was made for any word. Its `length` is left 0.
  ViablePrefix continuations(std::uint32_t level) const;

  /// How a step says who has rejected a rule of `item`.
  std::string rejecter(lr::Item item) const;

  const lr::Items& items() const { return states->items(); }
  GotoSetId goto_set(std::uint32_t level, Symbol symbol) {
    return stack.goto_set(*states, level, symbol);
  }

  const Language& language;
  std::shared_ptr<lr::States> states;
  SemanticChecker* checker = nullptr;  ///< null without a filter or features
  StepLog* steps = nullptr;            ///< null unless they are recorded
  Forest forest;
  GraphStack stack;
  ReductionPaths paths{stack, forest};
  ActionCounter actions;
  /// For a grammar with shuffles: how one whose operands are all nullable derives nothing.
  std::function<Forest::PackedNode(RuleId)> empty_shuffle;
};

}  // namespace troupe::detail::glr
