// An LCFRS as the chart needs it: no rule has more than two children, and the rules are grouped by
// their yield function, so that the chart cuts spans once for all rules of a group.
//
// A longer rule joins its children from left to right, through intermediate symbols, as a forest
// does. The symbols of each fan-out are numbered on their own, in *slots*.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "grammar/model/language.hpp"

namespace troupe::detail::intersect {

struct BinaryRule {
  std::uint32_t left;
  std::array<std::uint32_t, 2> children;
  RuleId rule;  ///< none for an intermediate symbol
  double log;   ///< of its weight
};

struct YieldFunction {
  /// The start of a child's argument `i` has the index 2i, and its end 2i + 1.
  struct Boundary {
    std::uint32_t child;  ///< none in an empty argument of the left side
    std::uint32_t index;
  };
  /// The end of one span, and the start of the next.
  struct Neighbours {
    Boundary before;
    Boundary after;
    bool apart = false;  ///< for a gap: whether it has words in every sentence
  };

  std::size_t fan_out() const { return outer.size() / 2; }

  std::size_t rank = 0;                   ///< how many children there are
  std::array<std::size_t, 2> fan_outs{};  ///< theirs
  std::vector<Boundary> outer;            ///< where each boundary of the left side comes from
  std::vector<Neighbours> junctions;      ///< inside an argument of the left side
  std::vector<Neighbours> gaps;           ///< between those that no sentence has out of order
  std::vector<std::uint32_t> empty_arguments;
  /// For each child, its boundaries at the junctions with the other child.
  std::array<std::vector<std::uint32_t>, 2> meetings;
  std::vector<BinaryRule> rules;  ///< sorted by their left sides
};

struct BinaryLcfrs {
  /// `source` must outlive it.
  explicit BinaryLcfrs(const Language& source);

  /// A child of a yield function.
  struct Use {
    std::uint32_t function;
    std::uint32_t child;
  };
  struct OfFanOut {
    std::vector<Symbol> symbols;  ///< by slot; none for an intermediate one
    std::vector<std::uint32_t> functions;
    std::vector<Use> uses;  ///< those without a sibling come first
  };

  const Language& language;
  std::vector<YieldFunction> functions;
  std::vector<OfFanOut> by_fan_out;
  /// None for a word that is only ever a rule's whole yield.
  Table<Symbol, std::uint32_t> slots;
  /// For each word, the rules whose whole yield it is.
  Lists<Symbol, RuleId> lexical_rules;
  /// Whether no weight is above 1, so that no cycle raises one.
  bool has_best_trees = true;
};

}  // namespace troupe::detail::intersect
