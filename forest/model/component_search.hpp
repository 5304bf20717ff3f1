// The strongly connected components of a forest, found from a root down (Tarjan, 1972).
//
// It holds only the edges of the nodes that are still open, so it also serves a forest whose
// packed nodes are found on demand and would not fit in memory together.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "base/limits/budget.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail {

/// An `Edge` has two `parts`, as a packed node does.
template <class Edge>
class ComponentSearch {
 public:
  struct Member {
    NodeId id;
    std::size_t first;  // of its edges
    std::size_t last;
  };

  /// Visits the nodes that `root` reaches and no earlier call has. `open(id, edges)` appends a
  /// node's edges. `close(members, cyclic)` gets each component after all that it points to, with
  /// its members in the order of their opening, which it may change.
  template <class Open, class Close>
  void explore(NodeId root, Open open, Close close) {
    if (place_of(root) == unseen) enter(root, open);
    while (!path_.empty()) {
      Frame& top = path_.back();
      if (top.next < 2 * members_[top.place].last) {
        const NodeId part = edges_[top.next / 2].parts[top.next % 2];
        ++top.next;
        const std::uint32_t place = part == none<NodeId> ? closed : place_of(part);
        if (place == unseen) {
          enter(part, open);
        } else if (place != closed) {
          top.low = std::min(top.low, place);
          top.cyclic = true;
        }
        continue;
      }
      const Frame done = top;
      path_.pop_back();
      if (done.low < done.place) {
        path_.back().low = std::min(path_.back().low, done.low);
        path_.back().cyclic = true;
        continue;
      }
      const std::size_t first = members_[done.place].first;
      const std::span<Member> members = std::span(members_).subspan(done.place);
      for (const Member& member : members) places_[member.id] = closed;
      close(members, done.cyclic);
      members_.resize(done.place);
      edges_.resize(first);
    }
  }

  /// Until its component is closed.
  std::span<const Edge> edges(const Member& member) const {
    return std::span(edges_).subspan(member.first, member.last - member.first);
  }

 private:
  static constexpr std::uint32_t unseen = none<std::uint32_t>;
  static constexpr std::uint32_t closed = unseen - 1;

  struct Frame {
    std::size_t next;  // twice the edge, plus the part
    std::uint32_t place;
    std::uint32_t low;
    bool cyclic;
  };

  std::uint32_t place_of(NodeId id) const {
    return raw(id) < places_.size() ? places_[id] : unseen;
  }

  template <class Open>
  void enter(NodeId id, Open& open) {
    if (raw(id) >= places_.size()) places_.resize(raw(id) + raw(id) / 2 + std::size_t{64}, unseen);
    const auto place = places_[id] = static_cast<std::uint32_t>(members_.size());
    const std::size_t first = edges_.size();
    open(id, edges_);
    poll_budget(1 + (edges_.size() - first) / 4);
    members_.push_back({id, first, edges_.size()});
    path_.push_back({2 * first, place, place, false});
  }

  Table<NodeId, std::uint32_t> places_;  // among the members
  std::vector<Member> members_;
  std::vector<Edge> edges_;
  std::vector<Frame> path_;
};

}  // namespace troupe::detail
