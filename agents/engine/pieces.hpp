// Covers a sentence that has no tree with the fewest partial trees, which are called pieces.
//
// Of equally small covers, the one whose pieces are longest from the left is taken. Of the symbols
// over one span, the one nearest to the start symbol is taken.

#pragma once

#include <functional>
#include <span>
#include <vector>

#include "agents/engine/sentence_parser.hpp"

namespace troupe::detail {

/// A nonterminal that has trees over some words.
struct SymbolSpan {
  Symbol symbol;
  std::uint32_t from;
  std::uint32_t to;
  std::uint64_t fingerprint;  ///< of their value
};

/// Gives a forest whose roots are the spans with those indices.
using ForestOfSpans = std::function<Forest(std::span<const std::size_t>)>;

/// If `heaviest`, the weight of the cover's trees decides before all else but their number.
/// Otherwise `forest_of` is asked for one span at a time.
std::vector<Piece> cover(const Analysis& analysis, std::span<const Token> tokens,
                         std::span<const SymbolSpan> spans, const ForestOfSpans& forest_of,
                         bool heaviest = false);

}  // namespace troupe::detail
