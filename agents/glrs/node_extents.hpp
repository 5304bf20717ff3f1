// Computes which words each node of a shuffle grammar's forest covers. The nodes' own spans name
// stack levels instead, and a word's input index is its position from 1.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <optional>
#include <span>

#include "forest/model/forest.hpp"

namespace troupe::detail::glrs {

class NodeExtents {
 public:
  /// `forest` must outlive it.
  explicit NodeExtents(const Forest& forest) : forest_(forest) {}

  /// Follows the forest as it is cut back.
  void truncate() { extents_.resize(std::min(extents_.size(), forest_.node_count())); }

  /// Nothing unless the node's trees are whole, and over neighbouring words.
  std::optional<Span> span_of(NodeId id);
  /// From its first word to its last; nothing if it has none.
  std::optional<Span> outer_span(NodeId id);

  /// As `Forest::below`, with spans from each node's first word to its last.
  Forest extract(std::span<const NodeId> tops);

 private:
  struct Extent {
    std::uint32_t from = none<std::uint32_t>;
    std::uint32_t to = 0;
    std::uint32_t words = 0;
    std::int32_t holes = 0;  // for trees that are elsewhere
    bool known = false;
  };

  using Waiting = boost::unordered_flat_map<NodeId, std::vector<NodeId>>;

  void measure();
  void wait_for_parts(NodeId id, Waiting& waiting) const;
  Extent extent_of(NodeId id) const;

  const Forest& forest_;
  Table<NodeId, Extent> extents_;
};

}  // namespace troupe::detail::glrs
