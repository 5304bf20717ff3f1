// Gathers a quiet sentence's forest from the agents' memories, from the roots down.

#pragma once

#include <span>
#include <vector>

#include "agents/network/carrier.hpp"
#include "grammar/forest/forest.hpp"

namespace troupe::detail::network {

class Collector {
 public:
  enum class Keep { all, oldest };  ///< of each node's derivations

  /// Where a node of the forest came from.
  struct Source {
    Memory* memory;  // null once forgotten
    AgentId agent;
    Ref ref;
  };

  explicit Collector(Keep keep = Keep::all) : keep_(keep) {}

  void clear();

  /// Makes the trees `refs` of `symbol` the roots of the forest. What was collected before is kept.
  void collect(const Wiring& wiring, Carrier& carrier, const Offsets& offsets, Symbol symbol,
               std::span<const Ref> refs);

  /// Lets go of the nodes that end at `offset` or later, since an edit there may change them.
  void forget_from(std::size_t offset);

  Forest& forest() { return forest_; }
  const Table<NodeId, Source>& sources() const { return sources_; }

 private:
  class Walk;

  Keep keep_;
  Forest forest_;
  Table<NodeId, Source> sources_;
  std::vector<Forest::Choice> choices_;
  // The nodes as chains by where they end. Only edits need them, and `forget_from` fills them.
  std::vector<NodeId> last_ending_;
  Table<NodeId, NodeId> ending_before_;
  std::size_t forgotten_weight_ = 0;
};

}  // namespace troupe::detail::network
