// The reductions of GLR-S, both ordinary ones on the lower stack and those of whole shuffles. A
// thread here is the parse stack of one shuffle operand, not a thread of execution.
//
// All threads of a sentence share one lower, graph-structured stack, whose levels are therefore
// names and not counts of words. A thread reduces only when it is asked to take a word or to end,
// so an idle one costs nothing.
#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "agents/engine/empty_trees.hpp"
#include "agents/glr/level_builder.hpp"
#include "agents/glrs/nesting.hpp"
#include "agents/glrs/step_recorder.hpp"
#include "agents/glrs/upper_graph.hpp"

namespace troupe::detail::glrs {

inline constexpr std::uint32_t no_level = none<std::uint32_t>;

class OperandStacks {
 public:
  /// A shuffle that can end now, on one controller.
  struct EndedShuffle {
    std::uint32_t base;
    RuleId rule;
    NodeId derivations;  ///< has them all as its packed nodes
  };
  /// An or-node after its reductions.
  struct ReducedThread {  // NOLINT(bugprone-exception-escape): a move allocates nothing
    std::uint32_t level;  ///< none if it has no stack top
    SmallVector<EndedShuffle> ended;
  };
  struct Mark {
    glr::SharedState::Mark shared;
    UpperGraph::Mark upper;
    std::array<std::size_t, 5> tables;
    std::size_t work;
  };

  /// Both must outlive it.
  OperandStacks(const Language& language, const ShuffleNesting& facts);

  /// If `eager`, no reduction waits to see the next word.
  void begin(std::shared_ptr<lr::States> states, SemanticChecker* checker, bool eager);
  void end();
  Mark mark() const;
  void restore(const Mark& mark);

  /// Where the threads of `goal` begin.
  std::uint32_t origin(Symbol goal);
  /// With `anywhere`, every symbol may also begin at the level.
  ReducedThread close(OrNodeId id, Symbol goal, Token ahead, bool anywhere = false);
  /// The trees of `goal` if the thread ends now; none if it cannot.
  NodeId whole(OrNodeId id, Symbol goal);
  /// The level of a thread of `goal` that has had just one of the `ended` shuffles.
  std::uint32_t lift(std::span<const EndedShuffle> ended, Symbol goal, Token ahead);
  /// The operands, not under way yet, that can stand on the base of `ended` and begin with one of
  /// them.
  SmallVector<ShuffleNesting::Parent> parents(std::span<const EndedShuffle> ended);

  /// Whether a successor of an operand has begun, so that it takes no more words.
  bool is_closed(const Fork& fork, std::uint32_t operand) const;
  /// Whether the shuffle's order lets an operand take the next word.
  bool is_open(const Fork& fork, std::uint32_t operand);

  /// Whether a level has a goto for a shuffle's left side.
  bool predicts(std::uint32_t level, RuleId rule);
  /// Whether it can begin there, perhaps inside others.
  bool reaches(std::uint32_t level, RuleId rule);
  bool reaches(const lr::State& state, RuleId rule);

  /// An intermediate node of both; either may be none.
  NodeId join(NodeId first, NodeId second);
  /// `trees` are in an operand's thread. `holes` says how many of them have left a hole.
  NodeId within(std::uint32_t operand, NodeId trees, std::uint32_t holes = 0);
  NodeId opening(std::uint32_t operand) {
    return shared.forest.add_node(marks::opening, operand, 0);
  }

  /// Begins the count of configurations for the word at `at`. Up to the first word that operands
  /// share, they are polynomially many, and do not count.
  void begin_word(std::size_t at, bool is_shared);
  /// Counts a configuration with that many operands. Throws `LimitError` past the limits.
  void charge(std::size_t operands);

  const Grammar& grammar;
  const ShuffleNesting& nesting;
  glr::SharedState shared;
  UpperGraph upper;
  std::unique_ptr<StepRecorder> steps;  ///< null unless they are recorded

 private:
  struct Stored {
    std::uint32_t level;
    std::uint32_t first;
    std::uint32_t size;
  };

  Token allowed(Token ahead) const { return eager_ ? Token::any : ahead; }
  NodeId accepted(std::uint32_t level) const;
  NodeId finish(ForkId id);
  void end_shuffles(std::span<const ControllerLink> links, Token ahead,
                    SmallVector<EndedShuffle>& all);
  void end_parents(SmallVector<EndedShuffle>& ended, const lr::ItemLookahead& ahead);

  glr::LevelBuilder builder_{shared, nullptr};
  EmptyTrees empties_;
  bool eager_ = false;
  UndoMap<Symbol, std::uint32_t> origins_;
  UndoMap<std::uint64_t, Stored> closed_;
  std::vector<EndedShuffle> ended_;
  UndoMap<ForkId, NodeId> finished_;
  std::weak_ptr<lr::States> reach_states_;
  boost::unordered_flat_map<const lr::Closure*, Bits<RuleId>> reach_;
  std::size_t work_ = 0;  // 0 until they count
  std::size_t word_bound_ = 0;
  std::size_t sentence_bound_ = 0;
};

}  // namespace troupe::detail::glrs
