// Takes Bison's token for the end of the input out of a grammar's rules.
//
// That token matches no word, and no word can follow it. So a nonterminal that can have it is split
// into variants by where its words stand. Each tree of the grammar is one tree of the variants.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace troupe::detail {

enum class EndVariant : std::uint8_t {
  before,  ///< without the end token
  across,  ///< with it, perhaps after some words
  after,   ///< without words
  either,  ///< for the start symbol: `before` or `across`
};

struct RuleWithEnd {
  /// These two stand on a right side beside the numbers of nonterminals.
  static constexpr std::size_t word = SIZE_MAX;
  static constexpr std::size_t end = SIZE_MAX - 1;

  std::size_t left;
  std::vector<std::size_t> right;
};

struct EndVariantRule {
  std::size_t origin;  ///< the index of a rule
  EndVariant left;
  std::vector<EndVariant> right;
};

/// In the order of their origins. Without an end token, each rule has just its variant `before`.
std::vector<EndVariantRule> split_at_end(std::span<const RuleWithEnd> rules,
                                         std::size_t nonterminals, std::size_t start);

}  // namespace troupe::detail
