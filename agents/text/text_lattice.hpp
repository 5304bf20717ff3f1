// The lattice of all ways to cut a text into a grammar's words, for `Tokens::all`.
//
// A state is a byte at which some word ends. Only words that continue a viable prefix get an arc,
// so an expression such as `.+` is tried where it can stand, and not at every byte.

#pragma once

#include <string_view>
#include <vector>

#include "agents/text/prefix_recognizer.hpp"
#include "grammar/lattices/lattice.hpp"
#include "grammar/lexer/lexer.hpp"

namespace troupe::detail::text {

struct TextLattice {
  /// Has only the arcs on paths to the end, and so none if no cut is a sentence.
  Lattice lattice;
  bool has_sentence = false;
  std::vector<std::string_view> arc_words;
  /// Otherwise: the words of a cut that gets furthest, the one that stops it if the text goes on,
  /// and what could come there.
  std::vector<std::string_view> words;
  ViablePrefix prefix;
};

/// The words point into `text`. Throws `LimitError` if they are too many.
TextLattice cut_in_all_ways(const lr::Automaton& automaton, const LexerTables& tables,
                            std::string_view text);

}  // namespace troupe::detail::text
