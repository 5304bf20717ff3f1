// Builds the packed parse forest from a finished chart, from the roots down.
//
// It stores derivations for as long as they are few beside the nodes. The other nodes stay
// deferred, and their derivations are found again whenever they are asked for. So memory follows
// the items.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <span>
#include <vector>

#include "agents/network/derivation_finder.hpp"
#include "agents/network/wiring.hpp"
#include "base/containers/bits.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail::network {

class ForestBuilder final : public Forest::PackedNodeSource {
 public:
  /// Where the items come from. All of it must last until `clear`.
  struct Origin {
    const Wiring* wiring = nullptr;
    DerivationFinder* finder = nullptr;
    OffsetOf offset_of = {};  ///< without it, the spans are the positions' names
    std::size_t indices = 0;  ///< the bound of the parts' indices
    /// Whether equal prefixes of several rules are one node, as they are under fused wiring.
    bool merges_prefixes = false;
  };

  /// For `expand`, where deferred nodes have no faster way.
  static constexpr std::size_t usual_spare = 100'000;

  void begin(const Origin& origin);
  void clear();
  void reserve(std::size_t items, std::size_t words);
  /// After `clear`.
  void free_storage();

  /// The node of an item, which is deferred if it is new.
  NodeId enter(const DerivationPart& part);
  /// Nodes that were built before are kept.
  void set_roots(std::span<const DerivationPart> roots);
  /// Stores derivations until they are `spare` more than a few for each node. Returns whether that
  /// is all of them.
  bool expand(std::size_t spare);
  /// Instead of `expand`: leaves out the derivations that no tree has which costs at most `most`,
  /// as far as the finder's bounds tell. Returns the least that a tree which is lost may cost.
  double keep_cheapest(double most);

  /// Drops the nodes that end at `offset` or later, since an edit there may change them.
  void forget_from(std::size_t offset);
  /// The same for those that end at one position, where the spans are names.
  void forget_at(Position end);
  /// The same for those that end at one of `positions`, and begin at none.
  void forget_entering(const Bits<Position>& positions);

  Forest& forest() { return forest_; }
  const ItemName& name(NodeId id) const { return names_[raw(id)]; }

  std::span<const Forest::PackedNode> packed_nodes(NodeId id) override;
  bool omits_cycle(NodeId id) const override;

 private:
  struct Stored {
    std::uint32_t first;
    std::uint32_t size;
  };

  ItemName key_of(ItemName name) const;
  void forget_ends(std::size_t first, std::size_t last);
  void end_forgetting();
  double find_packed_nodes(NodeId id);
  Stored remember_packed_nodes(NodeId id);

  Origin origin_;
  Forest forest_;
  Buffer<ItemName> names_;
  std::vector<NodeId> by_index_;
  boost::unordered_flat_map<ItemName, NodeId> by_name_;
  std::size_t expanded_ = 0;      // the nodes before this have had their turn
  Table<NodeId, double> limits_;  // on the bounds of their derivations; empty without limits

  std::vector<ChartDerivation> derivations_;
  std::vector<Forest::PackedNode> found_;
  // The packed nodes of the deferred nodes that were last asked for.
  boost::unordered_flat_map<NodeId, Stored> recent_;
  std::vector<Forest::PackedNode> recent_packed_nodes_;

  // The nodes as chains by where they end. Only edits need them, and `forget_ends` fills them.
  std::vector<NodeId> last_ending_;
  Table<NodeId, NodeId> ending_before_;
  std::size_t forgotten_size_ = 0;
};

}  // namespace troupe::detail::network
