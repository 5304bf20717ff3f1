// Explains why only the features reject a sentence. It is parsed again with a unifier that passes
// over one clash, then two, and so on, and the first clash in the tree that this finds is the
// explanation. Tested in tests/agents/semantics/unifier_test.cpp.

#pragma once

#include "agents/intersect/chart.hpp"

namespace troupe::detail::intersect {

struct LocatedClash {
  RuleId rule;  ///< none if the root clashes with the start category
  Span phrase;
  Symbol child;  ///< whose category has `values.found`
  Span child_span;
  features::Clash values;
};

/// Nothing if the features allow a parse, or the backbone has none. Past
/// `limits::clash_search_actions` it is the first clash in some tree of the backbone.
std::optional<LocatedClash> find_clash(const Rules& rules, std::span<const Token> sentence);

}  // namespace troupe::detail::intersect
