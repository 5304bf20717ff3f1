// Finds the words that can come next in a GLR-S parse, and the shuffle operands (goals) that may or
// must go on.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "agents/engine/capabilities.hpp"
#include "agents/glrs/operand_stacks.hpp"

namespace troupe::detail::glrs {

class Continuations {
 public:
  /// Looks at the root thread. `threads` must outlive it.
  Continuations(OperandStacks& threads, OrNodeId root);

  std::vector<Symbol> next() const {
    return threads_.shared.language.lookahead.first_words(expected_);
  }
  Goals goals() const;

 private:
  using Symbols = std::set<Symbol>;
  struct View {
    bool goes_on = false;  // whether it can have more words
    Symbols must;
  };

  Symbol goal_of(Symbol operand) const;
  const View& look(OrNodeId id, Symbol goal);
  View look(const ControllerLink& link);
  bool expect(std::uint32_t level);
  bool look_around(std::uint32_t base, RuleId rule, bool goes_on, bool ends);
  void expect_beside(Operand host, bool ends);
  Symbols needed_around(std::uint32_t base, RuleId rule, bool open);

  OperandStacks& threads_;
  std::map<OrNodeId, View> views_;
  std::map<std::tuple<std::uint32_t, RuleId, bool, bool>, bool> looked_around_;
  std::map<std::tuple<std::uint32_t, RuleId, bool>, Symbols> needed_around_;
  std::vector<Symbol> expected_;
  Symbols may_;
  Symbols must_;
};

}  // namespace troupe::detail::glrs
