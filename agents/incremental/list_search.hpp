// Finds the part of a long list that has a given word, without walking down the list.
//
// The node of a repeat stands on one node for each earlier element. If all stacks at a later
// position rest on the same one of those nodes, then so does every tree, and a search can jump
// there.

#pragma once

#include "agents/incremental/word_trie.hpp"
#include "grammar/model/analysis.hpp"

namespace troupe::detail::incremental {

/// `list` is a node of the forest that `parser` last gave, and covers `word`. Returns the node, or
/// a shorter one that covers the word too. In each tree, only nodes of the same symbol stand
/// between the two.
NodeId shorten_list(const Analysis& analysis, TrieParser& parser, const WordTrie& trie,
                    const Forest& forest, NodeId list, std::size_t word);

}  // namespace troupe::detail::incremental
