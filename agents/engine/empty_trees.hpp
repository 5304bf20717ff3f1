// Builds the forest nodes of nullable symbols over no words, for the engines that do not find those
// by parsing.

#pragma once

#include "agents/engine/packed_node_buffer.hpp"
#include "base/containers/undo_map.hpp"
#include "grammar/model/analysis.hpp"

namespace troupe::detail {

class EmptyTrees {
 public:
  /// Both must outlive it.
  EmptyTrees(const Analysis& analysis, Forest& forest) : analysis_(analysis), forest_(forest) {}

  NodeId of(Symbol nullable, std::uint32_t at);
  /// For a rule whose symbols are all nullable.
  Forest::PackedNode packed_node(RuleId rule, std::uint32_t at);

  /// These follow the forest as it is cut back.
  std::size_t mark() const { return known_.size(); }
  void truncate(std::size_t mark) { known_.truncate(mark); }

 private:
  NodeId enter(Symbol symbol, std::uint32_t at);
  Forest::PackedNode join(RuleId rule, std::uint32_t at);
  void finish(std::uint32_t at);

  const Analysis& analysis_;
  Forest& forest_;
  UndoMap<std::uint64_t, NodeId> known_;
  std::vector<NodeId> todo_;
  PackedNodeBuffer derivations_;
};

}  // namespace troupe::detail
