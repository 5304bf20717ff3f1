// The whole LALR(1) automaton of some productions, with the states and lookaheads that Bison finds.
//
// The lookaheads are the FOLLOW sets of the transitions on nonterminals, as in Bermudez and
// Logothetis, "Simple computation of LALR(1) lookahead sets" (1989). No engine parses with it.

#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "grammar/precedence/productions.hpp"

namespace troupe::detail::precedence {

enum class StateId : std::uint32_t {};
/// A state, and a nonterminal that can begin there.
enum class GotoId : std::uint32_t {};

class LalrAutomaton {
 public:
  struct Transition {
    Symbol symbol;
    StateId target;
    GotoId id;  ///< none for a word
  };
  struct State {
    std::vector<Transition> transitions;  ///< sorted by symbol
    /// The lookahead of each production that ends here, in their order.
    std::map<std::uint32_t, WordSet> reductions;
  };
  struct Goto {
    StateId from;
    Symbol symbol;
  };

  /// `productions` must outlive it. Throws `LimitError` if it is too large.
  explicit LalrAutomaton(const Productions& productions);

  const Table<StateId, State>& states() const { return states_; }
  const Table<GotoId, Goto>& gotos() const { return gotos_; }
  /// Of the start symbol in the first state.
  GotoId start() const { return start_; }

  /// Reads a production from `state`. Calls `visit` with each state on the way and its transition,
  /// and returns the last state.
  StateId walk(StateId state, const Production& production, auto visit) const {
    poll_budget();
    for (const Symbol symbol : production.right) {
      const Transition& step = transition(state, symbol);
      visit(state, step);
      state = step.target;
    }
    return state;
  }

 private:
  const Transition& transition(StateId state, Symbol symbol) const {
    return *std::ranges::lower_bound(states_[state].transitions, symbol, {}, &Transition::symbol);
  }
  void build_states();
  void find_lookaheads();

  const Productions& productions_;
  Table<StateId, State> states_;
  Table<GotoId, Goto> gotos_;
  GotoId start_{};
};

}  // namespace troupe::detail::precedence
