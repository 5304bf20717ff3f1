// The total weight of a forest's trees: the inside algorithm.
//
// Floating-point sums depend on their order, so a node's derivations are added in one that does not
// depend on the engine, and that the network's loop on vectors keeps too:
//
// 1. Those with two parts that both have words: from the last split to the first, then by the right
//    part's symbol, then by rule.
// 2. The others: by rule, then from the last split to the first.
//
// Each is the left part times the product of the right part and the rule. The nodes of a cycle have
// weights that depend on each other; their equations are solved in the order of their symbols.
// Tested in tests/forest/queries/weights_test.cpp.

#pragma once

#include <functional>
#include <optional>

#include "forest/model/forest.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

struct TotalWeight {
  double log;  ///< natural; minus infinity without a tree
  /// The first symbol on the cycles that make the sum infinite.
  std::optional<std::string> diverges;
};

/// `is_left_out`, unless empty, names nonterminals whose rules then weigh 0.
TotalWeight total_weight(const Grammar& grammar, const Forest& forest,
                         const std::function<bool(Symbol)>& is_left_out = {});

}  // namespace troupe::detail
