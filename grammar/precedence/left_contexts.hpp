// The left contexts of nonterminals: what precedence tells apart of the places where one can begin.
//
// What a nonterminal may derive depends on the state in which it begins. Most states make no
// difference, so their transitions are merged by partition refinement, as the states of a finite
// automaton are when it is minimised.

#pragma once

#include <vector>

#include "grammar/precedence/conflicts.hpp"

namespace troupe::detail::precedence {

enum class ContextId : std::uint32_t {};

class LeftContexts {
 public:
  /// A production whose words may all be shifted.
  struct Path {
    const Production* production;
    const WordSet* no_reduction;      ///< the words that may not follow it; null if there is none
    std::vector<ContextId> children;  ///< for each of its symbols; none for a word
  };
  struct Context {
    Symbol symbol;
    std::vector<Path> paths;
    /// For each word's bit, the lowest bit of its class. Words are in one class if the symbol has
    /// the same trees before them.
    std::vector<std::size_t> followers;
  };

  /// The arguments must outlive it.
  LeftContexts(const Productions& productions, const LalrAutomaton& automaton,
               const Decisions& decisions);

  const Context& operator[](ContextId id) const { return contexts_[id]; }
  ContextId start() const { return start_; }

 private:
  void find_followers(const Productions& productions);

  Table<ContextId, Context> contexts_;
  ContextId start_{};
};

}  // namespace troupe::detail::precedence
