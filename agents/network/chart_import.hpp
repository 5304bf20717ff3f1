// Converts the items in the agents' memories into chart columns, once all messages are delivered.

#pragma once

#include <span>

#include "agents/network/chart.hpp"
#include "agents/network/memory.hpp"

namespace troupe::detail::network {

/// In no order, and perhaps with several entries for one item.
using ItemsByColumn = Lists<Position, BlockItem>;

/// The trees and Type-3 items that have words, under the agents of `wiring.trie()`. The sentence
/// has `length` words and no edits or filter, in blocks of `block` starts or single ones.
ItemsByColumn items_by_column(const Wiring& wiring, std::span<const AgentMemory* const> memories,
                              std::size_t length, std::uint32_t block);

}  // namespace troupe::detail::network
