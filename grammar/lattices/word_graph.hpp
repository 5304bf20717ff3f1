// A word graph, the input for parsing many sentences at once: a finite automaton in which every arc
// has a word.
#pragma once

#include <cstdint>
#include <vector>

#include "grammar/model/lexicon.hpp"

namespace troupe::detail {

/// It may have cycles.
struct WordGraph {
  struct Arc {
    std::uint32_t from;
    std::uint32_t to;
    Symbol word;  ///< none is every word
    Token token;  ///< what a filter sees of it

    auto operator<=>(const Arc&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  /// For each state, the token that tells all that can come next; `Token::any` if no one does.
  std::vector<Token> lookaheads() const {
    std::vector<Token> tokens(states, Token::nothing);
    for (const Arc& arc : arcs) {
      Token& token = tokens[arc.from];
      token = token == Token::nothing || token == arc.token ? arc.token : Token::any;
    }
    for (const std::uint32_t state : finals) {
      if (tokens[state] != Token::nothing) tokens[state] = Token::any;
    }
    return tokens;
  }

  std::uint32_t states = 1;
  std::uint32_t start = 0;
  std::vector<Arc> arcs;              ///< sorted
  std::vector<std::uint32_t> finals;  ///< sorted
};

}  // namespace troupe::detail
