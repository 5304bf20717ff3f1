// Computes a value for each node of a forest from those of its parts, also where it has cycles.
#pragma once

#include "base/containers/graph.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail {

/// Parts come before their nodes. The nodes of a cycle go on until `is_same` finds no change.
template <class Value>
void find_fixed_point(const Forest& forest, Table<NodeId, Value>& values, auto value_of,
                      auto is_same) {
  const Components<NodeId> components(forest.graph());
  for (const Component component : components.ids()) {
    for (bool changed = true; std::exchange(changed, false);) {
      for (const NodeId id : components.members(component)) {
        Value value = value_of(id);
        changed = changed || (components.cyclic(component) && !is_same(value, values[id]));
        values[id] = std::move(value);
      }
    }
  }
}

}  // namespace troupe::detail
