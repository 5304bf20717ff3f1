#include "agents/glrs/node_extents.hpp"

#include <utility>
#include <vector>

namespace troupe::detail::glrs {

/// All derivations of a node have the same words, so the first one that is known will do.
NodeExtents::Extent NodeExtents::extent_of(NodeId id) const {
  const Forest::Node& node = forest_.node(id);
  if (node.is_word()) {
    if (node.first > 0) return {node.first - 1, node.first, 1, 0, true};
    return {.holes = is_mark(node.symbol) ? 0 : 1, .known = true};
  }
  for (const Forest::PackedNode& packed_node : forest_.packed_nodes(id)) {
    Extent sum{.holes = node.symbol == marks::operand ? -static_cast<std::int32_t>(node.to) : 0,
               .known = true};
    for (const NodeId part : packed_node.parts) {
      if (part == none<NodeId>) continue;
      const Extent& more = extents_[part];
      sum = {std::min(sum.from, more.from), std::max(sum.to, more.to), sum.words + more.words,
             sum.holes + more.holes, sum.known && more.known};
    }
    if (sum.known) return sum;
  }
  return {};
}

void NodeExtents::measure() {
  const IdRange<NodeId> added(extents_.size(), forest_.node_count());
  extents_.resize(forest_.node_count());
  // A few nodes are older than their parts. Those wait, with the nodes above them, for their parts.
  Waiting waiting;
  std::vector<NodeId> todo;
  for (const NodeId id : added) {
    for (todo.push_back(id); !todo.empty();) {
      const NodeId node = todo.back();
      todo.pop_back();
      if (extents_[node].known || !(extents_[node] = extent_of(node)).known) continue;
      if (const auto above = waiting.find(node); above != waiting.end()) {
        todo.insert(todo.end(), above->second.begin(), above->second.end());
        waiting.erase(above);
      }
    }
    if (!extents_[id].known) wait_for_parts(id, waiting);
  }
}

void NodeExtents::wait_for_parts(NodeId id, Waiting& waiting) const {
  for (const Forest::PackedNode& packed_node : forest_.packed_nodes(id)) {
    for (const NodeId part : packed_node.parts) {
      if (part != none<NodeId> && !extents_[part].known) waiting[part].push_back(id);
    }
  }
}

std::optional<Span> NodeExtents::span_of(NodeId id) {
  measure();
  const Extent& extent = extents_[id];
  const bool whole = !is_mark(forest_.node(id).symbol) && extent.holes == 0 && extent.words > 0;
  if (!whole || extent.to - extent.from != extent.words) return std::nullopt;
  return Span{extent.from, extent.to};
}

std::optional<Span> NodeExtents::outer_span(NodeId id) {
  measure();
  const Extent& extent = extents_[id];
  return extent.words == 0 ? std::nullopt : std::optional(Span{extent.from, extent.to});
}

Forest NodeExtents::extract(std::span<const NodeId> tops) {
  std::vector<NodeId> originals;
  Forest copy = forest_.below(tops, &originals);
  measure();
  for (const NodeId id : copy.ids()) {
    const Extent& extent = extents_[originals[raw(id)]];
    if (!is_mark(copy.node(id).symbol))
      copy.set_span(id, std::min(extent.from, extent.to), extent.to);
  }
  return copy;
}

}  // namespace troupe::detail::glrs
