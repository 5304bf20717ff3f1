// The left corners of a grammar's operators: the cycles in which each can begin with the next.

#pragma once

#include <span>
#include <vector>

#include "agents/plans/operator_graph.hpp"

namespace troupe::detail::plans {

class LeftCorners {
 public:
  /// An operand of an operator, and in the same cycle.
  struct Edge {
    OperatorId whole;
    std::uint32_t index;
  };
  struct Cycle {
    std::vector<Edge> edges;
    bool adds_nothing = true;  ///< whether no operand can get words beside or after one of those
    bool commutes = true;      ///< whether none waits for one of those
  };

  explicit LeftCorners(const OperatorGraph& graph);

  std::span<const OperatorId> members(OperatorId id) const {
    return components_.members(components_.of(id));
  }
  const Cycle& cycle(OperatorId id) const { return cycles_[components_.of(id)]; }
  bool is_edge(OperatorId whole, std::size_t index) const;

 private:
  bool may_begin(OperatorId whole, std::size_t index) const;

  const OperatorGraph& graph_;
  Components<OperatorId> components_;
  Table<Component, Cycle> cycles_;
};

}  // namespace troupe::detail::plans
