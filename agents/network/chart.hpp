// The parse chart of one shard of a sentence. It stores the shard's items column by column.
//
// A column holds the items that end at one position, each as a mask of the starts in one block. Its
// blocks follow each other from the last to the first, and a block's items are sorted by agent.
// Items without words are not stored, since the grammar alone tells them.

#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "agents/network/wiring.hpp"

namespace troupe::detail::network {

/// The trees of a hub, or the parts of a rule up to a right symbol, for a block of starts.
struct BlockItem {
  /// Rises through a column.
  std::uint64_t order() const { return pair_key(~block, agent); }

  Starts starts;
  AgentId agent;
  std::uint32_t block;
};

/// Left parts, and the Type-3 agent that they were sent to.
struct [[gnu::packed]] alignas(4) WaitingPart {
  Starts starts;
  AgentId agent;
};

/// The left parts of one block that wait for one symbol at one position.
struct WaitingGroup {
  Symbol symbol;
  std::uint32_t block;
  std::uint32_t first;  ///< among all that wait
  std::uint32_t size;
};

/// The positions from `first` up to but not including `last`.
struct Range {
  bool contains(std::size_t at) const { return first <= at && at < last; }

  std::uint32_t first = 0;
  std::uint32_t last = 0;
};

/// How starts are grouped into masks.
class StartBlocks {
 public:
  /// `width` is a power of two up to `widest_block`. One of the blocks begins at `border`.
  explicit StartBlocks(std::uint32_t width = widest_block, std::uint32_t border = 0)
      : bits_(static_cast<std::uint32_t>(std::countr_zero(width))),
        unused_((width - border % width) % width) {}

  bool operator==(const StartBlocks&) const = default;
  std::uint32_t block_of(std::uint32_t start) const { return (start + unused_) >> bits_; }
  std::uint32_t lane_of(std::uint32_t start) const {
    return (start + unused_) & ((1U << bits_) - 1);
  }
  std::uint32_t start_of(std::uint32_t block, std::uint32_t lane) const {
    return (block << bits_) + lane - unused_;
  }

 private:
  std::uint32_t bits_;
  std::uint32_t unused_;  // lanes of the first block
};

/// The item of an agent and block among `items`, which are in a column's order, or null.
inline const BlockItem* find_item(std::span<const BlockItem> items, AgentId agent,
                                  std::uint32_t block) {
  if (items.empty()) return nullptr;
  const std::uint64_t order = BlockItem{0, agent, block}.order();
  // Without a branch, which the processor could not predict.
  const BlockItem* at = items.data();
  for (std::size_t size = items.size(); size > 1; size -= size / 2)
    at += at[size / 2].order() <= order ? size / 2 : 0;
  return at->order() == order ? at : nullptr;
}

/// Puts items into a column's order, and makes one of those with the same agent and block.
inline void merge_items(std::vector<BlockItem>& items) {
  std::ranges::sort(items, {}, &BlockItem::order);
  std::size_t size = 0;
  for (const BlockItem item : items) {
    if (size > 0 && items[size - 1].order() == item.order()) {
      items[size - 1].starts |= item.starts;
    } else {
      items[size++] = item;
    }
  }
  items.resize(size);
}

struct Chart {
  /// Where a column begins in each array.
  struct Column {
    std::uint32_t items;
    std::uint32_t imports;
    std::uint32_t groups;
    std::uint32_t waiting;
  };

  std::uint32_t length() const { return static_cast<std::uint32_t>(tokens.size()); }
  /// How many columns are filled.
  std::uint32_t filled() const { return columns.size() - 1; }
  std::uint32_t block_of(std::uint32_t start) const { return blocks.block_of(start); }
  /// The index of a block among those that have this shard's own starts.
  std::uint32_t own_index(std::uint32_t block) const { return block - block_of(own.first); }
  Starts bit_of(std::uint32_t start) const { return Starts{1} << blocks.lane_of(start); }
  /// The starts of `block` that lie in `range` and before `column`.
  Range starts_in(std::uint32_t block, Range range, std::uint32_t column) const {
    return {block == 0 ? range.first : std::max(blocks.start_of(block, 0), range.first),
            std::min({blocks.start_of(block + 1, 0), range.last, column})};
  }

  std::span<const BlockItem> items_at(std::uint32_t column) const {
    return {items.begin() + columns[column].items, items.begin() + columns[column + 1].items};
  }
  /// The trees of later shards.
  std::span<const BlockItem> imports_at(std::uint32_t column) const {
    return {imports.begin() + columns[column].imports,
            imports.begin() + columns[column + 1].imports};
  }
  std::span<const WaitingGroup> groups_at(std::uint32_t column) const {
    return {groups.begin() + columns[column].groups, groups.begin() + columns[column + 1].groups};
  }

  /// Null unless the item has that start.
  const BlockItem* item(AgentId agent, std::uint32_t from, std::uint32_t to) const {
    const BlockItem* const found = find_item(items_at(to), agent, block_of(from));
    return found != nullptr && (found->starts & bit_of(from)) != 0 ? found : nullptr;
  }

  /// Whether the word at `at` matches `word`.
  bool has_word(Symbol word, std::uint32_t at) const {
    return std::ranges::binary_search(wiring->language().lexicon.words_of(tokens[at]), word);
  }

  const Wiring* wiring = nullptr;  ///< a trie
  std::span<const Token> tokens;
  StartBlocks blocks;
  Range own;  ///< the starts of its items

  Buffer<Column> columns;  ///< with one more for the end
  Buffer<BlockItem> items;
  Buffer<BlockItem> imports;
  Buffer<WaitingGroup> groups;
  Buffer<WaitingPart> waiting;
  /// For each start, the last position at which a left part from there waits.
  Buffer<std::uint32_t> last_wait;
};

}  // namespace troupe::detail::network
