// Reconstructs the derivations of items from the agents' memories. The sentence must use single
// starts, not blocks, and have no message under way.

#pragma once

#include <span>
#include <vector>

#include "agents/network/derivation_finder.hpp"
#include "agents/network/transport.hpp"

namespace troupe::detail::network {

class MemoryReader final : public DerivationFinder {
 public:
  /// `positions` are the sentence's in order. The references must outlive the reader.
  MemoryReader(const SentenceContext& context, Transport& transport,
               const std::vector<Position>& positions, const Offsets& offsets)
      : context_(context), transport_(transport), positions_(positions), offsets_(offsets) {}

  /// It has no bounds, so it finds all.
  double find(const ItemName& item, double limit,
              std::vector<ChartDerivation>& derivations) override;

  /// The item that a Type-2 or Type-3 agent passes on for a span.
  static ItemName passed_by(const Wiring& wiring, AgentId id, Position from, Position to,
                            ValueId value);
  /// The agent that keeps an item.
  static AgentId maker_of(const Wiring& wiring, Owner owner);

 private:
  AgentMemory& memory_of(Owner owner) const;
  const Node* node_of(const ItemName& name) const;
  template <class Visit>
  void for_each_value(ItemName name, bool any_value, Visit visit) const;
  void add_joins(const ItemName& item, Position split,
                 std::vector<ChartDerivation>& derivations) const;

  const SentenceContext& context_;
  Transport& transport_;
  const std::vector<Position>& positions_;
  const Offsets& offsets_;
};

}  // namespace troupe::detail::network
