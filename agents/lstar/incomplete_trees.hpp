// Lists the readings of an unfinished sentence, as trees with their missing symbols marked:
// (S (NP John) (VP (V saw) NP…)).

#pragma once

#include <string>
#include <vector>

#include "agents/lstar/sentence_state.hpp"

namespace troupe::detail::lstar {

/// Up to `most` trees of the start symbol that the oracle has not ruled out, those that lack the
/// fewest symbols first. A complete phrase stands with its first tree. The top level must have been
/// made for any word.
std::vector<std::string> list_incomplete_trees(const SentenceState& context, std::size_t most);

}  // namespace troupe::detail::lstar
