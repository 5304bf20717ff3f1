// Compares the states of a `TrieParser` at two positions.

#pragma once

#include <vector>

#include "agents/incremental/word_trie.hpp"

namespace troupe::detail::incremental {

/// If the two have the same stacks but for the names of positions, returns the pairs of names that
/// stand for each other, beginning with `top`. Else it returns none.
std::vector<PositionPair> match_states(TrieParser& parser, const WordTrie& trie, PositionPair top);

/// Whether the entries of such pairs also have the same numbers of trees.
bool have_equal_counts(TrieParser& parser, std::span<const PositionPair> pairs);

}  // namespace troupe::detail::incremental
