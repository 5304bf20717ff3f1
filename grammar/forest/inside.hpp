// The total weight of a forest's trees: the inside algorithm, in logarithms.
//
// The nodes of a cycle have weights that depend on each other. Those equations are solved by
// Newton's method from zero, which finds their least solution or shows that there is none.
// Tested in tests/grammar/weights_test.cpp.

#pragma once

#include <optional>

#include "grammar/forest/forest.hpp"
#include "grammar/grammar.hpp"

namespace troupe::detail {

struct TotalWeight {
  double log;                           ///< natural; minus infinity without a tree
  std::optional<std::string> diverges;  ///< on a cycle that makes the sum infinite
};

TotalWeight total_weight(const Grammar& grammar, const Forest& forest);

}  // namespace troupe::detail
