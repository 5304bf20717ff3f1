// A complete `LcfrsChart` as a forest. Its nodes are made when they are first reached, and their
// packed nodes are found anew whenever they are asked for.
#pragma once

#include "agents/intersect/lcfrs_chart.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail::intersect {

class LcfrsForest final : public Forest::PackedNodeSource {
 public:
  /// `chart` must outlive it. Unless `kept` is 0, a node of a weighted chart gets only that many of
  /// its heaviest packed nodes, and those that tie with them. That is all that so many best trees
  /// need.
  explicit LcfrsForest(LcfrsChart& chart, std::size_t kept = 0);

  NodeId node_of(CellId cell, std::uint32_t slot);
  std::span<const Forest::PackedNode> packed_nodes(NodeId id) override;
  bool omits_cycle(NodeId /*id*/) const override { return false; }

  Forest forest;

 private:
  struct Derivation {
    double score;
    RuleId rule;
    LcfrsChart::Children cells;
    std::array<std::uint32_t, 2> slots;
    Symbol word = none<Symbol>;  // in place of the children
  };

  NodeId word_node(Symbol word, CellId cell);
  void find_derivations(CellId cell, std::uint32_t slot);
  void find_lexical_derivations(CellId cell, Symbol symbol);
  void keep_heaviest();

  LcfrsChart& chart_;
  std::size_t kept_;
  Table<CellId, std::vector<NodeId>> nodes_;  // by slot
  boost::unordered_flat_map<std::uint64_t, NodeId> words_;
  Table<NodeId, std::pair<CellId, std::uint32_t>> items_;
  std::vector<Derivation> derivations_;
  std::vector<Forest::PackedNode> packed_nodes_;
};

}  // namespace troupe::detail::intersect
