// Collects packed nodes that a parser finds in any order, and writes each forest node's together.

#pragma once

#include <algorithm>
#include <vector>

#include "forest/model/forest.hpp"

namespace troupe::detail {

class PackedNodeBuffer {
 public:
  void add(NodeId node, const Forest::PackedNode& packed_node) {
    pending_.push_back({node, packed_node});
  }
  std::size_t size() const { return pending_.size(); }
  void clear() { pending_.clear(); }

  /// Gives the nodes their packed nodes, which must be all.
  void commit(Forest& forest) {
    if (pending_.empty()) return;
    const auto [least, most] = std::ranges::minmax(pending_, {}, &Pending::node);
    const auto place = [&, first = raw(least.node)](const Pending& pending) {
      return raw(pending.node) - first;
    };
    // A counting sort, after which each count is where its node's packed nodes end.
    ends_.assign(place(most) + 1, 0);
    for (const Pending& pending : pending_) ++ends_[place(pending)];
    std::uint32_t begin = 0;
    for (std::uint32_t& end : ends_) begin += std::exchange(end, begin);
    grouped_.resize(pending_.size());
    for (const Pending& pending : pending_) grouped_[ends_[place(pending)]++] = pending.packed_node;
    begin = 0;
    for (std::size_t i = 0; i < ends_.size(); begin = ends_[i++]) {
      if (ends_[i] == begin) continue;
      forest.set_packed_nodes(id_at<NodeId>(raw(least.node) + i),
                              std::span(grouped_).subspan(begin, ends_[i] - begin));
    }
    pending_.clear();
  }

 private:
  struct Pending {
    NodeId node;
    Forest::PackedNode packed_node;
  };

  std::vector<Pending> pending_;
  std::vector<std::uint32_t> ends_;
  std::vector<Forest::PackedNode> grouped_;
};

}  // namespace troupe::detail
