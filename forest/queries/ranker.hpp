// Lists a forest's trees by falling weight, lazily, as in algorithm 3 of Huang and Chiang's "Better
// k-best Parsing" (2005).
//
// One pass finds each node's best derivation. A derivation is a packed node with a rank for each
// part, and a node's next one is another packed node, or an earlier derivation with one rank
// raised. So each further tree costs about its own size. Of equally heavy trees the smaller comes
// first, which also orders those that go round a cycle of weight 1. Tested in
// tests/forest/queries/weights_test.cpp.

#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cmath>
#include <compare>
#include <cstdint>
#include <vector>

#include "forest/model/component_search.hpp"
#include "forest/model/tree_builder.hpp"
#include "grammar/model/grammar.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// A cycle raises the weight, so no tree is best.
class DivergenceError : public Error {
 public:
  using Error::Error;
};

class TreeRanker {
 public:
  /// Both must outlive the ranker. Throws `DivergenceError` if no tree is best.
  TreeRanker(const Grammar& grammar, const Forest& forest);

  /// The next tree, valid until the next call; null after the last. The caller may take its nodes.
  Tree* next();
  /// The natural logarithm of that tree's weight.
  double log_weight() const;

  /// The negated logarithm that stands for the weight 0, above any sum of other costs.
  static constexpr double zero_cost = 0x1p41;

 private:
  /// A negated logarithm in fixed point. Its sums are exact, so ties stay ties in any order.
  __extension__ using Cost = __int128;

  struct Entry {
    Cost cost;
    std::uint64_t size;  // of the tree, in nodes
    std::uint32_t packed_node;
    std::array<std::uint32_t, 2> ranks;

    // NOLINTNEXTLINE(modernize-use-nullptr): the zero is in the comparison that the compiler writes
    auto operator<=>(const Entry&) const = default;
  };

  /// For a node of which more than the best derivation was asked.
  struct Queue {
    std::vector<Entry> found;
    std::vector<Entry> candidates;  // a heap
    bool exhausted = false;
  };

  using Search = ComponentSearch<Forest::PackedNode>;

  static Cost cost_of(double log);
  void find_best();
  void solve_component(const Search& search, std::span<const Search::Member> members, bool cyclic);
  bool improve(NodeId id, std::span<const Forest::PackedNode> all);
  bool has_trees(const Forest::PackedNode& packed_node) const;
  std::span<const Forest::PackedNode> packed_nodes(NodeId id) const;
  Entry derive(NodeId id, const Forest::PackedNode& packed_node, std::uint32_t index,
               std::array<std::uint32_t, 2> ranks) const;
  const Entry* entry(NodeId id, std::uint32_t rank) const;
  bool undecided(NodeId id, std::uint32_t rank) const;
  void find_next(NodeId goal);
  void take_candidate(NodeId id);
  void build_tree();

  bool is_word(NodeId id) const { return id != top && forest_->node(id).is_word(); }
  Entry& best(NodeId id) { return id == top ? best_root_ : best_[id]; }
  const Entry& best(NodeId id) const { return id == top ? best_root_ : best_[id]; }

  /// A node above the forest, with a packed node for each root.
  static constexpr auto top = id_at<NodeId>(raw(none<NodeId>) - 1);
  static constexpr Entry no_entry{0, 0, none<std::uint32_t>, {}};

  const Grammar* grammar_;
  const Forest* forest_;
  std::vector<Forest::PackedNode> root_packed_nodes_;
  Table<NodeId, Entry> best_;
  Entry best_root_ = no_entry;
  Table<NodeId, bool> on_cycle_;
  boost::unordered_flat_map<NodeId, Queue> queues_;
  std::uint32_t listed_ = 0;
  TreeBuilder tree_;
};

/// The logarithm of a rule's weight as `TreeRanker` takes it, so that the weight 0 has one too.
inline double log_weight(const Rule& rule) {
  return rule.weight > 0 ? std::log(rule.weight) : -TreeRanker::zero_cost;
}

}  // namespace troupe::detail
