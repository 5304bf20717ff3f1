// A tree on one line, as NLTK's `Tree.fromstring` reads it.

#pragma once

#include <string>

#include "grammar/forest/tree.hpp"
#include "grammar/grammar.hpp"

namespace troupe::detail {

/// `(S (NP I) (VP (V ran)))`. An empty node is `(Opt )`; brackets in words are -LRB- and -RRB-.
std::string brackets(const Grammar& grammar, const Tree& tree);

}  // namespace troupe::detail
