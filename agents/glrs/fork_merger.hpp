// Merges the GLR-S forks (shuffles under way) that have equal stacks and differ only in history.
//
// Where operands share words, the forks on a controller double with each word, but their stacks are
// few. So the operands in which they differ are flattened: each stack becomes a chain of levels
// that is shared with all equal stacks, its trees move into the fork's history, and holes take
// their place (see forest/model/shuffle_tree.hpp). Forks that are then equal become one.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "agents/glrs/operand_stacks.hpp"
#include "base/containers/hash_map.hpp"

namespace troupe::detail::glrs {

class ForkMerger {
 public:
  using Mark = std::array<std::size_t, 6>;

  /// `threads` must outlive it.
  explicit ForkMerger(OperandStacks& threads) : threads_(threads) {}

  /// Sorts the links, and replaces some by fewer.
  void merge(SmallVector<ControllerLink>& links);

  Mark mark() const;
  void restore(const Mark& mark);

 private:
  /// A chain's top level, or a flat or-node, and what has moved out of it.
  struct FlatStack {
    std::uint32_t id;
    NodeId moved_trees;
    std::uint32_t holes;
  };
  /// Of `flats_`. Empty if there would be too many.
  struct Slice {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
  };
  using Picks = SmallVector<FlatStack>;

  bool merge_alike(std::span<const ControllerLink> links, SmallVector<ControllerLink>& merged);
  bool for_each_flat(const Fork& fork, const std::vector<bool>& chosen,
                     const std::function<bool(const Picks&)>& visit);
  bool keeps_order(const Fork& fork, const Picks& picks);
  NodeId history_of(const Fork& fork, const Picks& picks);

  Slice flatten(OrNodeId id, Symbol goal);
  bool is_finished(OrNodeId id, Symbol goal);
  bool flatten_word(NodeId word, std::vector<FlatStack>& flats);
  bool flatten_link(const ControllerLink& link, std::vector<FlatStack>& flats);
  std::uint32_t flat_word(std::uint32_t level, Symbol symbol);
  ForkId flat_fork(RuleId rule, const Picks& picks);

  Slice stacks(glr::VertexId top);
  Slice extend_stacks(glr::VertexId vertex,
                      std::span<const std::pair<NodeId, glr::VertexId>> below);
  std::vector<std::pair<NodeId, glr::VertexId>> below(glr::VertexId vertex);
  std::uint32_t bottom(lr::Item start);
  std::uint32_t chain(std::uint32_t level, Symbol symbol);
  std::uint32_t add_level(const lr::State& state, Symbol symbol);

  Slice keep(const std::vector<FlatStack>& flats);
  std::vector<FlatStack> at(Slice slice) const {
    return {flats_.begin() + slice.first, flats_.begin() + slice.first + slice.size};
  }

  OperandStacks& threads_;
  std::vector<FlatStack> flats_;
  UndoMap<OrNodeId, Slice> of_or_node_;
  UndoMap<glr::VertexId, Slice> of_vertex_;
  UndoMap<std::uint64_t, std::uint32_t> chains_;
  UndoMap<WideKey, OrNodeId> flat_or_nodes_;
  UndoMap<std::vector<std::uint32_t>, ForkId> flat_forks_;
};

}  // namespace troupe::detail::glrs
