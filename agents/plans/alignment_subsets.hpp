// Optimal alignments of short traces by dynamic programming over the subsets of their events.
//
// For each subset and operator it finds the cheapest sentence in which just those events have a
// word. A shuffle of two operands takes 3^n steps for n events, however recursive or ambiguous the
// grammar is, where the search has no such bound. Tested in tests/agents/plans/plans_test.cpp.

#pragma once

#include <optional>
#include <span>

#include "agents/plans/moves.hpp"
#include "agents/plans/operator_graph.hpp"

namespace troupe::detail::plans {

class SubsetAligner {
 public:
  /// With `replaces`, another word in an event's place costs 1. `graph` and `trace` must outlive
  /// it.
  SubsetAligner(const OperatorGraph& graph, std::span<const Token> trace, bool replaces);

  /// About the most that `align` takes. Nothing past `limits::subset_steps` or
  /// `limits::subset_entries`, and then `align` must not be called.
  std::optional<std::size_t> steps() const { return steps_; }
  Moves align() const;

 private:
  using Events = std::uint32_t;  // a bit for each
  class Chart;

  const OperatorGraph& graph_;
  std::span<const Token> trace_;
  Table<OperatorId, Events> possible_;  // the events that an operator can have
  std::optional<std::size_t> steps_;
};

}  // namespace troupe::detail::plans
