// Optimal alignments by A* over pairs of a place in the trace and a derivative of the grammar. It
// takes every grammar, and replacements too, but may take exponential time: the problem is NP-hard
// where the operands of a shuffle share words.
//
// Words are inserted only just before an event that needs them, so the search does not go through
// their interleavings. Tested in tests/agents/plans/plans_test.cpp.

#pragma once

#include <optional>
#include <span>

#include "agents/plans/derivatives.hpp"
#include "agents/plans/moves.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::plans {

struct SearchBounds {
  std::size_t least = 0;  ///< no alignment costs less
  std::size_t most = SIZE_MAX;
  bool replaces = false;  ///< whether another word in an event's place costs 1
  std::size_t states = limits::alignment_states;
};

/// Nothing if each alignment costs more than `bounds.most`. Throws `SearchLimitError` past
/// `bounds.states`.
std::optional<Moves> align_by_search(const OperatorGraph& graph, const LeftCorners& corners,
                                     std::span<const Token> trace, const SearchBounds& bounds);

}  // namespace troupe::detail::plans
