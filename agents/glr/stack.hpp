// The graph-structured stack (GSS): all stacks of a GLR parser at once, with a level for each word.
//
// A vertex is a state at a level. Its links carry forest nodes down to the levels where those
// begin. A node stands on every vertex there that has a transition for its symbol, so the goto set
// is worked out once for each level and symbol, and a link names just the first vertex below it.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <vector>

#include "agents/lr/states.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail::glr {

enum class VertexId : std::uint32_t {};
enum class LinkId : std::uint32_t {};
enum class TargetId : std::uint32_t {};
enum class ReadyId : std::uint32_t {};
enum class GotoSetId : std::uint32_t {};

class GraphStack {
 public:
  struct Vertex {
    const lr::State* state = nullptr;
    Symbol symbol{};              ///< of its links' nodes; none at the bottom
    LinkId links = none<LinkId>;  ///< the oldest comes first
    /// The part of the state on which something may still come to stand. Null if it is deleted.
    const lr::State* live = state;
  };

  /// A state that a symbol leads to from one level. States of one class count as one.
  struct Target {
    const lr::State* state;
    VertexId below;
    bool alone = true;  ///< whether no other vertex leads there
  };

  struct Link {
    NodeId node;
    VertexId below;
    bool alone;
    LinkId next;
  };

  /// All that a symbol leads to from one level.
  struct GotoSet {
    IdRange<TargetId> targets;
    IdRange<ReadyId> ready;  ///< `State::ready` of them all, with no item twice
  };

  struct Mark {
    std::size_t levels = 0;
    std::size_t vertices = 0;
    std::size_t links = 0;
    std::size_t goto_sets = 0;
    std::size_t targets = 0;
    std::size_t ready = 0;
  };

  std::uint32_t levels() const { return static_cast<std::uint32_t>(firsts_.size()); }
  std::size_t vertex_count() const { return vertices_.size(); }
  IdRange<VertexId> vertices(std::uint32_t level) const {
    return {firsts_[level], level + 1 < levels() ? firsts_[level + 1] : vertices_.size()};
  }

  Vertex& operator[](VertexId id) { return vertices_[id]; }
  const Vertex& operator[](VertexId id) const { return vertices_[id]; }
  const Link& operator[](LinkId id) const { return links_[id]; }
  Target operator[](TargetId id) const { return targets_[id]; }
  lr::Item operator[](ReadyId id) const { return ready_[id]; }
  GotoSet operator[](GotoSetId id) const { return goto_sets_[id].goto_set; }

  /// Adds levels until `level` is the top one.
  void reach(std::uint32_t level);
  /// To the top level.
  VertexId add_vertex(const lr::State& state, Symbol symbol) {
    return vertices_.add({&state, symbol});
  }
  void link(VertexId vertex, NodeId node, const Target& target);

  /// Only for a level that has all its vertices.
  GotoSetId goto_set(lr::States& states, std::uint32_t level, Symbol symbol);
  /// What is left of a goto set if only `items`, which are sorted, are of use.
  GotoSetId narrowed(GotoSetId whole, std::span<const lr::Item> items);

  /// Between two levels.
  Mark mark() const;
  void truncate(const Mark& mark);

 private:
  struct Known {
    GotoSet goto_set;
    std::uint64_t key;
  };

  void add_target(lr::States& states, std::size_t first, const Target& target);

  std::vector<std::uint32_t> firsts_;  // each level's first vertex
  Table<VertexId, Vertex> vertices_;
  Table<LinkId, Link> links_;
  Table<TargetId, Target> targets_;
  Table<ReadyId, lr::Item> ready_;
  Table<GotoSetId, Known> goto_sets_;
  boost::unordered_flat_map<std::uint64_t, GotoSetId> by_place_;
};

}  // namespace troupe::detail::glr
