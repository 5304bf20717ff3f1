// GLR as a `TrieParser`. A position is a level of the graph-structured stack, which is made for any
// next word, and stands on the level before it in the trie.
//
// A joined word gets a level of its own, whose links hand their derivations to the forest nodes on
// the links of the old level. Later levels have those nodes as parts, and so need no change.

#pragma once

#include <memory>

#include "agents/engine/trie_parser.hpp"
#include "agents/lr/automaton.hpp"

namespace troupe::detail::glr {

/// `automaton` must outlive it.
std::unique_ptr<TrieParser> make_trie_parser(const lr::Automaton& automaton);

}  // namespace troupe::detail::glr
