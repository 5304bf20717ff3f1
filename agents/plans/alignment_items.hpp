// The items that a dynamic programme keeps of an alignment, and the moves that they stand for.

#pragma once

#include <array>
#include <optional>
#include <span>

#include "agents/plans/moves.hpp"
#include "agents/plans/operator_graph.hpp"

namespace troupe::detail::plans {

enum class ItemId : std::uint32_t {};

/// An operator's alignment in which some event has a word. No item stands for its shortest
/// sentence, all inserted.
struct Item {
  OperatorId of;
  std::uint32_t end;  ///< one past the last of those events
  /// The items of its parts. Those of an ordered shuffle's operands are nested to the left in the
  /// first.
  std::array<ItemId, 2> parts;
};

/// `top` is the root's. An event is replaced if its item has another word. Nothing if the items use
/// an event twice, or break an order.
std::optional<Moves> trace_back(const OperatorGraph& graph, const Table<ItemId, Item>& items,
                                ItemId top, std::span<const Token> trace);

}  // namespace troupe::detail::plans
