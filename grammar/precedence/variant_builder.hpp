// Makes the grammar that has just the trees which precedence allows.
//
// A variant of a nonterminal is one of its left contexts, the class of the word that follows it,
// and the words that it may begin with. The last is needed only where a nonterminal follows one
// whose end depends on the next word. Each allowed tree has one derivation. Since a variant is
// followed only by words of its class, an SLR parser of the result has no conflicts between them.

#pragma once

#include "grammar/precedence/left_contexts.hpp"

namespace troupe::detail::precedence {

/// Throws `LimitError` if they are too many.
GrammarVariants build_variants(const Productions& productions, const LeftContexts& contexts);

}  // namespace troupe::detail::precedence
