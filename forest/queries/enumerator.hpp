// Lists a forest's trees one at a time, each once, in an order that only the forest decides.
//
// A tree is the sequence of packed nodes chosen in a walk from the root, and the next tree is the
// next sequence, as on an odometer. So a tree costs its own size, however many there are.
//
// A cyclic forest is listed in rounds. The first has the trees in which no node stands below
// itself; each later round doubles how often a node may stand on one path from the root.

#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "forest/model/component_search.hpp"
#include "forest/model/forest.hpp"
#include "forest/model/tree_builder.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/finishable_nodes.hpp"

namespace troupe::detail {

enum class Cycles {
  absent,  ///< the caller knows the count to be finite
  skip,    ///< only the first round
  unroll,  ///< all rounds, without end
};

/// How to list up to `most` trees of a forest with that `count`; 0 asks for all.
Cycles cycles_for(std::string_view count, std::size_t most);

class TreeEnumerator {
 public:
  /// Both must outlive the enumerator.
  TreeEnumerator(const Grammar& grammar, const Forest& forest, Cycles cycles);

  /// Before the first call of `next`, in a forest without cycles: makes that tree the next.
  void start_at(const TreeChoices& choices);
  /// The next tree, valid until the next call; null after the last. The caller may take its nodes.
  Tree* next();

 private:
  /// A node of the current tree that has several packed nodes.
  struct Fork {
    std::uint32_t taken;
    std::uint32_t following;  ///< the next packed node that leads to a tree; none if there is none
  };

  struct Visit {
    NodeId node;
    std::uint32_t depth;
    bool leaving;
  };

  bool advance();
  std::uint32_t walk();
  std::uint32_t enter(NodeId id);
  std::uint32_t choose(NodeId id, std::size_t& fork);
  Component cycle_of(NodeId id);
  bool can_finish(const Forest::PackedNode& packed_node, Component component);

  const Forest* forest_;
  Cycles cycles_;
  ComponentSearch<Forest::PackedNode> search_;
  Table<NodeId, Component> cycles_of_;  // none for a node that is on no cycle, or not searched yet
  std::size_t cycle_count_ = 0;
  Table<NodeId, std::uint32_t> on_path_;
  std::unique_ptr<FinishableNodes> finishable_;  // without the nodes whose allowance is used up
  std::uint32_t allowance_ = 1;  // how often a node may stand on one path in this round
  bool repeats_ = false;         // whether any tree so far came past a cycle
  bool started_ = false;
  std::size_t root_ = 0;
  std::vector<Fork> forks_;
  std::vector<Visit> todo_;
  TreeBuilder tree_;
};

}  // namespace troupe::detail
