// Writes a tree in bracket notation on one line, as NLTK's `Tree.fromstring` reads it.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "forest/model/tree.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

/// `(S (NP I) (VP (V ran)))`. An empty node is `(Opt )`; brackets in words are -LRB- and -RRB-,
/// and white space is `_`.
std::string brackets(const Labels& labels, std::span<const TreeNode> tree);

/// A word as it stands in such a tree.
std::string bracketed_word(std::string_view word);

}  // namespace troupe::detail
