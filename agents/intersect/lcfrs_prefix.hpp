// The viable prefix of a sentence under an LCFRS. Some words are viable if the grammar's
// intersection with them and any others after them is not empty.
#pragma once

#include "agents/engine/sentence_parser.hpp"
#include "agents/intersect/binary_lcfrs.hpp"
#include "grammar/lattices/word_graph.hpp"

namespace troupe::detail::intersect {

/// The automaton of one sentence. A token that is no word has no arc.
WordGraph graph_of(const Lexicon& lexicon, std::span<const Token> tokens);

/// It ends before the first token that is no word, at the latest.
ViablePrefix find_viable_prefix(const BinaryLcfrs& rules, std::span<const Token> tokens);

}  // namespace troupe::detail::intersect
