// Explains why only the features reject a sentence. It is parsed again with a unifier that passes
// over one clash, then two, and so on, until that finds trees. The explanation is the first
// clash in the smallest of them, and best one between two children, as in agreement. Tested in
// tests/agents/semantics/unifier_test.cpp.

#pragma once

#include "agents/intersect/chart.hpp"

namespace troupe::detail::intersect {

struct LocatedClash {
  RuleId rule;  ///< none if the root clashes with the start category
  Span phrase;
  Symbol child;  ///< whose category has `values.found`
  Span child_span;
  features::Clash values;
  bool is_between_children;  ///< if not, the rule itself has `values.wanted`
};

/// Nothing if the features allow a parse, or the backbone has none. Past the limits on
/// its actions, it is the first clash in some tree of the backbone.
std::optional<LocatedClash> find_clash(const Rules& rules, std::span<const Token> sentence);

}  // namespace troupe::detail::intersect
