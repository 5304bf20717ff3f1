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
  /// `before` gives the position one word earlier in an edited sentence. The references must
  /// outlive the reader. With `exact_splits`, the items are the agents' own, and have no values.
  MemoryReader(const SentenceContext& context, Transport& transport,
               std::function<Position(Position)> before, bool exact_splits = false)
      : context_(context),
        transport_(transport),
        before_(std::move(before)),
        exact_splits_(exact_splits) {}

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
  const ItemRecord* node_of(const ItemName& name) const;
  template <class Visit>
  void for_each_value(ItemName name, bool any_value, Visit visit) const;
  void search_back(const ItemName& item, const ItemRecord& node,
                   std::vector<ChartDerivation>& derivations) const;
  void add_joins(const ItemName& item, Position split,
                 std::vector<ChartDerivation>& derivations) const;

  const SentenceContext& context_;
  Transport& transport_;
  std::function<Position(Position)> before_;
  bool exact_splits_;
};

}  // namespace troupe::detail::network
