// The walk from a grammar's start symbol through its rules that have trees.
#pragma once

#include <vector>

#include "grammar/model/analysis.hpp"

namespace troupe::detail {

/// The nonterminals that the start symbol leads to. `follows` is asked once about each usable rule
/// of those, and tells whether the walk goes through it.
Bits<Symbol> reachable_nonterminals(const Analysis& analysis, auto follows) {
  const Grammar& grammar = analysis.grammar();
  Bits<Symbol> reached(grammar.nonterminal_count());
  reached.insert(grammar.start());
  for (std::vector<Symbol> todo{grammar.start()}; !todo.empty();) {
    const Symbol left = todo.back();
    todo.pop_back();
    for (const RuleId rule : grammar.rules_of(left)) {
      if (!analysis.usable(rule) || !follows(rule)) continue;
      for (const Symbol symbol : grammar.right(rule)) {
        if (!grammar.is_word(symbol) && reached.insert(symbol)) todo.push_back(symbol);
      }
    }
  }
  return reached;
}

}  // namespace troupe::detail
