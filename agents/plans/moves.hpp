// An alignment of a trace with a sentence of a grammar, as a list of moves: A. Adriansyah,
// "Aligning Observed and Modeled Behavior" (2014).

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "grammar/model/lexicon.hpp"

namespace troupe::detail::plans {

/// The moves that have an event take the trace's events in their order.
struct Move {
  enum class Kind : std::uint8_t { match, skip, insert, replace };

  Kind kind;
  Symbol word = none<Symbol>;  ///< of the sentence; none for a skip
};

using Moves = std::vector<Move>;

inline std::size_t cost_of(const Moves& moves) {
  return moves.size() -
         static_cast<std::size_t>(std::ranges::count(moves, Move::Kind::match, &Move::kind));
}

/// The sentence that `trace` is aligned with.
inline std::vector<Token> model_side(const Moves& moves, std::span<const Token> trace,
                                     const Lexicon& lexicon) {
  std::vector<Token> words;
  for (auto event = trace.begin(); const auto& [kind, word] : moves) {
    if (kind != Move::Kind::skip)
      words.push_back(kind == Move::Kind::match ? *event : lexicon.token_of(word));
    if (kind != Move::Kind::insert) ++event;
  }
  return words;
}

}  // namespace troupe::detail::plans
