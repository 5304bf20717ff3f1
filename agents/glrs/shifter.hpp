// The shift step of GLR-S, from J. Maraist, "Generalized LR Parsing and the Shuffle Operator"
// (2016). GLR-S is GLR whose stack forks into a thread for each operand of a shuffle. A word goes
// to every thread that can take it.
//
// The paper has no shuffle begin with another. Here they may. A thread is shared by all forks in
// which it began with the same word, and a fork by all stacks that it stands on. So where operands
// share no word, a thread sees just the projection of the sentence onto its own words, and there is
// one thread for each operand and start, and one fork for each shuffle and start.
//
// Through a recursive operand, which can begin with its own shuffle, one word can open any number
// of shuffles. Only the innermost gets a fork then. A shuffle around it gets its own when a second
// operand has a word (it wraps the inner one), or when the inner one has ended and its operand goes
// on (the inner one is lifted).
//
// A partial order needs no state of its own. An operand may begin when its predecessors can end,
// and they are closed from then on. Tested in tests/agents/glrs/glrs_test.cpp.
#pragma once

#include <cstdint>
#include <span>

#include "agents/glrs/fork_merger.hpp"

namespace troupe::detail::glrs {

class WordShifter {
 public:
  /// Both must outlive it.
  WordShifter(OperandStacks& threads, ForkMerger& merger) : threads_(threads), merger_(merger) {}

  /// The root thread after the word at `at`; none if it cannot take the word.
  OrNodeId shift(OrNodeId root, Token word, std::uint32_t at);

 private:
  OrNodeId step(OrNodeId id, Symbol goal);
  void shift_at(std::uint32_t level, Symbol goal, OrNode& next);
  SmallVector<NodeId> words_at(std::uint32_t level, Symbol goal);
  OrNodeId first_word(Symbol goal);
  ForkId begin_with(Operand operand);
  void advance(const ControllerLink& link, OrNode& next);
  void wrap(std::span<const ControllerLink> links, OrNode& next);
  void lift(std::span<const OperandStacks::EndedShuffle> ended, OrNode& next);
  Fork open(Operand operand, OrNodeId or_node);
  ForkId add(const Fork& fork);
  OrNodeId store(OrNode& or_node);

  OperandStacks& threads_;
  ForkMerger& merger_;
  // For one word.
  Token word_{};
  std::uint32_t at_ = 0;
  const ShuffleNesting::Uses* uses_ = nullptr;
  UndoMap<std::uint64_t, OrNodeId> stepped_;
  UndoMap<Symbol, OrNodeId> first_words_;
  UndoMap<std::uint64_t, ForkId> begun_;
  UndoMap<ForkId, std::pair<std::size_t, std::size_t>> advanced_;  // ranges of the next
  std::vector<ForkId> advanced_forks_;
  std::size_t depth_ = 0;  // of the shuffles that the word is opening
};

}  // namespace troupe::detail::glrs
