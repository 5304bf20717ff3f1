// The shift step of GLR-S, from J. Maraist, "Generalized LR Parsing and the Shuffle Operator"
// (2016). GLR-S is GLR whose stack forks into a thread for each operand of a shuffle. A word goes
// to every thread that can take it.
//
// The paper has no shuffle begin with another. Here they may, even recursively, so one word can
// open any number of them. Only the innermost gets a fork then. A shuffle around it gets its own
// when a second operand has a word (it wraps the inner one), or when the inner one has ended and
// its operand goes on (the inner one is lifted). Tested in tests/agents/glrs/glrs_test.cpp.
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
  void shift_at(std::uint32_t level, OrNode& next);
  SmallVector<NodeId> words_at(std::uint32_t level);
  OrNodeId first_word(Symbol goal);
  void advance(const ControllerLink& link, OrNode& next);
  void wrap(std::span<const ControllerLink> links, OrNode& next);
  void lift(std::span<const OperandStacks::EndedShuffle> ended, OrNode& next);
  Fork open(Operand operand, OrNodeId or_node);
  void link(std::uint32_t base, const Fork& fork, OrNode& next);
  OrNodeId store(OrNode& or_node);

  OperandStacks& threads_;
  ForkMerger& merger_;
  // For one word.
  Token word_{};
  std::uint32_t at_ = 0;
  const ShuffleNesting::Uses* uses_ = nullptr;
  UndoMap<std::uint64_t, OrNodeId> stepped_;
  UndoMap<Symbol, OrNodeId> first_words_;
};

}  // namespace troupe::detail::glrs
