#include "grammar/precedence/conflicts.hpp"

namespace troupe::detail::precedence {
namespace {

enum class Winner { shift, reduction, neither, both };

/// Decides the conflicts of one state.
class StateConflicts {
 public:
  StateConflicts(const Productions& productions, const LalrAutomaton::State& state)
      : productions_(productions), state_(state), shifts_(productions.no_words()) {
    for (const LalrAutomaton::Transition& step : state.transitions) {
      if (step.id == none<GotoId>) shifts_.set(productions.bit(step.symbol));
    }
    for (const auto& [production, lookahead] : state.reductions)
      shifts_ |= shifted_after_helper(production, lookahead);
    shifts_.reset(0);
  }

  void decide(StateId id, Decisions& decisions) {
    const WordSet offered = shifts_;
    WordSet errors = productions_.no_words();
    std::map<std::uint32_t, WordSet> lost;
    for (const auto& [production, lookahead] : state_.reductions) {
      WordSet& own = lost[production] = productions_.no_words();
      const WordSet disputed = (lookahead - shifted_after_helper(production, lookahead)) & shifts_;
      for (auto bit = disputed.find_first(); bit != WordSet::npos; bit = disputed.find_next(bit)) {
        const Winner won = winner(productions_.all()[production].level, productions_.level_at(bit));
        if (won == Winner::shift) own.set(bit);
        if (won == Winner::neither) errors.set(bit);
        if (won == Winner::reduction || won == Winner::neither) shifts_.reset(bit);
        if (won == Winner::both)
          decisions.undecided[owner_of(production)].insert(productions_.word_at(bit));
      }
    }
    const WordSet no_shift = offered - shifts_;
    if (no_shift.any()) decisions.no_shift[id] = no_shift;
    for (const auto& [production, lookahead] : state_.reductions) {
      WordSet& own = lost[production];
      own |= (errors & lookahead) | (no_shift & shifted_after_helper(production, lookahead));
      if (own.any()) decisions.no_reduction[{id, production}] = std::move(own);
    }
  }

 private:
  /// The words before which the end of a helper only leads on to a shift in the same written rule.
  WordSet shifted_after_helper(std::uint32_t production, const WordSet& lookahead) const {
    const Productions::Use& use = productions_[productions_.all()[production].left];
    return use.owner == none<RuleId> ? productions_.no_words() : lookahead & use.rest;
  }

  RuleId owner_of(std::uint32_t production) const {
    const Production& own = productions_.all()[production];
    return productions_[own.left].owner == none<RuleId> ? own.origin : productions_[own.left].owner;
  }

  Winner winner(std::uint32_t rule, std::uint32_t word) const {
    if (rule == 0 || word == 0) return Winner::both;
    if (rule != word) return rule > word ? Winner::reduction : Winner::shift;
    switch (productions_.grammar().declarations().levels[word - 1]) {
      case Associativity::left: return Winner::reduction;
      case Associativity::right: return Winner::shift;
      case Associativity::nonassoc: return Winner::neither;
      default: return Winner::both;
    }
  }

  const Productions& productions_;
  const LalrAutomaton::State& state_;
  WordSet shifts_;
};

}  // namespace

Decisions decide_conflicts(const Productions& productions, const LalrAutomaton& automaton) {
  Decisions decisions;
  for (const StateId id : automaton.states().ids()) {
    const LalrAutomaton::State& state = automaton.states()[id];
    poll_budget(1 + state.transitions.size());
    if (!state.reductions.empty()) StateConflicts(productions, state).decide(id, decisions);
  }
  return decisions;
}

}  // namespace troupe::detail::precedence
