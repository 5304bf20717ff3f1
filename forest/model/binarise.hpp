// Gives a rule's derivation the forest's binary form.

#pragma once

#include <algorithm>
#include <span>

#include "forest/model/forest.hpp"

namespace troupe::detail {

/// Binarises a rule: joins `children` from the left through intermediate nodes, and returns the
/// packed node at the top.
inline Forest::PackedNode binarise(Forest& forest, RuleId rule, std::span<const NodeId> children) {
  NodeId prefix = children.empty() ? none<NodeId> : children.front();
  for (std::size_t i = 1; i + 1 < children.size(); ++i) {
    const Forest::Node left = forest.node(prefix);
    const Forest::Node right = forest.node(children[i]);
    prefix = forest.add_node(none<Symbol>, std::min(left.from, right.from),
                             std::max(left.to, right.to), {none<RuleId>, {prefix, children[i]}});
  }
  return {rule, {prefix, children.size() > 1 ? children.back() : none<NodeId>}};
}

}  // namespace troupe::detail
