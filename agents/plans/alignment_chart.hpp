// Optimal alignments by a chart, in cubic time, for shuffles whose operands share no word.
//
// It is Earley's algorithm with costs, as in G. Lyon's "Syntax-directed least-errors analysis for
// context-free languages" (1974). The value of an operator over a stretch of the trace is the
// fewest words inserted less the events matched, so skipping an event changes no value, and an
// operator sees only its own projection of the trace. A shuffle's value is then the sum of its
// operands' values over the same stretch. The cost of the whole is its value plus the events.
//
// A row is an operator from one of its own events on. It gets an item whenever a further event
// lowers its value. Items that cost more than a bound are dropped, and the bound is doubled until
// an alignment is within it, so a trace that nearly fits takes far less than cubic time.
//
// Where operands share a word, two may match one event, and an order that is not series-parallel is
// ignored. The cost is then a lower bound, and exact if its alignment breaks neither rule. Tested
// in tests/agents/plans/plans_test.cpp.

#pragma once

#include <optional>
#include <span>

#include "agents/plans/moves.hpp"
#include "agents/plans/operator_graph.hpp"

namespace troupe::detail::plans {

struct ChartAlignment {
  std::size_t cost = 0;        ///< no alignment has less
  std::optional<Moves> moves;  ///< of that cost
};

/// The grammar has each word of `trace`. The search ends without moves once the cost is known to be
/// above `most`.
ChartAlignment align_by_chart(const OperatorGraph& graph, std::span<const Token> trace,
                              std::size_t most = SIZE_MAX);

}  // namespace troupe::detail::plans
