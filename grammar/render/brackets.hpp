// A tree on one line, as NLTK's `Tree.fromstring` reads it.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "grammar/forest/tree.hpp"
#include "grammar/grammar.hpp"

namespace troupe::detail {

/// `(S (NP I) (VP (V ran)))`. An empty node is `(Opt )`; brackets in words are -LRB- and -RRB-.
std::string brackets(const Grammar& grammar, std::span<const TreeNode> tree);

/// A word as it stands in such a tree.
std::string bracketed_word(std::string_view word);

}  // namespace troupe::detail
