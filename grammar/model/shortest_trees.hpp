// For each symbol, the tree with the fewest words: D. E. Knuth, "A generalization of Dijkstra's
// algorithm" (1977).

#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "base/limits/limits.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

struct ShortestTrees {
  /// Lengths can double with each rule, so they stop here. A symbol without a tree has it too.
  static constexpr std::uint32_t too_long = limits::words + 1;

  /// Only the words for which `counts` holds add to a length; without it, all do.
  explicit ShortestTrees(const Grammar& grammar, const std::function<bool(Symbol)>& counts = {});

  Table<Symbol, std::uint32_t> lengths;
  Table<Symbol, RuleId> rules;  ///< at the roots; none for a word, or without a tree
};

}  // namespace troupe::detail
