// Lists of items keyed by symbol, with bit masks, so that one word of lookahead selects from a list
// in a few instructions.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "grammar/model/lookahead.hpp"

namespace troupe::detail {

/// `Item` has a field `symbol`. Each list is sorted by it, and has no symbol twice.
template <class Id, class Item>
class SymbolIndex {
 public:
  SymbolIndex() = default;

  SymbolIndex(const Lists<Id, Item>& lists, std::size_t nonterminal_count) {
    starts_.reserve(lists.size() + 1);
    for (const Id id : IdRange<Id>(0, lists.size())) {
      ListStart start{size_of(blocks_), size_of(items_), size_of(items_)};
      for (const Item& item : lists[id]) {
        if (const std::uint32_t bit = raw(item.symbol); bit < nonterminal_count) {
          if (blocks_.size() == start.blocks || blocks_.back().index != bit / 64) {
            blocks_.push_back({0, bit / 64, size_of(items_)});
          }
          blocks_.back().symbols |= std::uint64_t{1} << (bit % 64);
          ++start.words;
        }
        items_.push_back(item);
      }
      starts_.push_back(start);
    }
    starts_.push_back({size_of(blocks_), size_of(items_), size_of(items_)});
  }

  std::span<const Item> operator[](Id id) const {
    return {items_.data() + starts_[raw(id)].items, items_.data() + starts_[raw(id) + 1].items};
  }

  /// Calls `visit` with the items whose symbol `lookahead_set` admits, in order.
  template <class Visit>
  void for_each_admitted(Id id, const LookaheadSet& lookahead_set, Visit visit) const {
    for (const Block& block : blocks(id)) {
      for (auto rest = block.symbols & lookahead_set.block(block.index); rest != 0;
           rest &= rest - 1) {
        const auto before = std::popcount(block.symbols & ~rest & (rest - 1));
        visit(items_[block.first + static_cast<std::uint32_t>(before)]);
      }
    }
    for_each_word(id, lookahead_set, visit);
  }

  /// Calls `visit` with the admitted nonterminals that have no bit in `seen`, and sets their bits.
  template <class Visit>
  // NOLINTNEXTLINE(readability-non-const-parameter): it is written through
  void for_each_unseen(Id id, const LookaheadSet& lookahead_set, std::uint64_t* seen,
                       Visit visit) const {
    for (const Block& block : blocks(id)) {
      std::uint64_t rest = block.symbols & lookahead_set.block(block.index) & ~seen[block.index];
      for (seen[block.index] |= rest; rest != 0; rest &= rest - 1)
        visit(id_at<Symbol>(block.index * 64 + static_cast<std::uint32_t>(std::countr_zero(rest))));
    }
  }

  bool any_admitted(Id id, const LookaheadSet& lookahead_set) const {
    std::uint64_t admitted = 0;
    for (const Block& block : blocks(id))
      admitted |= block.symbols & lookahead_set.block(block.index);
    if (admitted == 0) for_each_word(id, lookahead_set, [&](const Item&) { admitted = 1; });
    return admitted != 0;
  }

 private:
  /// A list's nonterminals among 64 neighbouring ones.
  struct Block {
    std::uint64_t symbols;
    std::uint32_t index;
    std::uint32_t first;  // the item of the lowest
  };

  /// Where a list's parts begin. They end where the next list's do.
  struct ListStart {
    std::uint32_t blocks;
    std::uint32_t items;
    std::uint32_t words;
  };

  static std::uint32_t size_of(const auto& list) { return static_cast<std::uint32_t>(list.size()); }

  std::span<const Block> blocks(Id id) const {
    return {blocks_.data() + starts_[raw(id)].blocks, blocks_.data() + starts_[raw(id) + 1].blocks};
  }

  template <class Visit>
  void for_each_word(Id id, const LookaheadSet& lookahead_set, Visit visit) const {
    const std::span<const Item> all(items_.data() + starts_[raw(id)].words,
                                    items_.data() + starts_[raw(id) + 1].items);
    if (all.empty()) return;
    if (lookahead_set.admits_all()) std::ranges::for_each(all, visit);
    for (const Symbol word : lookahead_set.words()) {
      const auto found = std::ranges::lower_bound(all, word, {}, &Item::symbol);
      if (found != all.end() && found->symbol == word) visit(*found);
    }
  }

  std::vector<ListStart> starts_;
  std::vector<Block> blocks_;
  std::vector<Item> items_;
};

}  // namespace troupe::detail
