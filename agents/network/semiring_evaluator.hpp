// Semiring evaluation of a shard's chart: one bottom-up pass that gives each item its value.
//
// It repeats the Type-3 agents' joins on vectors, in the order of dependence: column by column,
// later blocks first, and in a block from the last split to the first. When the splits after a
// start are done, its unit rules are applied, and its trees are ready to join earlier starts. Sums
// are added in the order of forest/queries/inside.hpp. Tested in
// tests/agents/network/chart_test.cpp.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "agents/network/chart.hpp"
#include "agents/network/row_arena.hpp"
#include "agents/network/semiring.hpp"

namespace troupe::detail::network {

/// The trees of one shard and column that earlier shards can join, with a row for each.
struct TreeValues {
  Range starts;  ///< the shard's
  std::span<const BlockItem> trees;
  const std::byte* rows;
};

class SemiringEvaluator {
 public:
  /// `chart` is full. The references must outlive the evaluator.
  SemiringEvaluator(const Chart& chart, SemiringPass pass, const lanes::VectorWidth& width,
                    RowArena& arena);

  /// How many columns are done.
  std::uint32_t evaluated() const { return column_; }
  /// `imports` come from the last shard to the next one, and are read again by `tree_bound`.
  void evaluate_column(std::span<const TreeValues> imports);
  /// Appends the last column's part of a `TreeValues`.
  void export_column(std::vector<BlockItem>& trees, std::vector<std::byte>& rows) const;
  /// How long that row of a `TreeValues` is.
  std::size_t row_bytes(const BlockItem& tree, Range shard, std::uint32_t column) const {
    const Range starts = chart_.starts_in(tree.block, shard, column);
    return lanes::chunks_for(starts.last - starts.first) * chunk_bytes_;
  }

  /// Of a hub's item, or of a Type-3 agent's that waits for more.
  Planes value(const BlockItem& item, std::uint32_t from) const;
  /// In a pass over costs, these three give the bound of such an item, of a later shard's tree, and
  /// of an item without words.
  float own_bound(const BlockItem& item, std::uint32_t from) const;
  float tree_bound(AgentId hub, std::uint32_t from, std::uint32_t to) const;
  float empty_bound(AgentId id) const;

 private:
  /// The left parts of one block that end at one column.
  struct Lefts {
    std::uint32_t column;
    std::uint32_t chunks;
    const std::byte* rows;
    std::span<const lanes::JoinGroup> groups;
    const lanes::Join* joins;
  };

  /// Finished trees of one block that end at one column, with their rows one after another.
  struct Trees {
    Range starts;
    std::span<const BlockItem> items;
    const std::byte* rows;
    std::size_t row_bytes;
  };

  /// The block that is being evaluated.
  struct Block {
    std::uint32_t index;
    Range starts;
    std::uint32_t chunks;
    std::byte* rows;
    std::uint32_t row_count;
    std::uint32_t word_row;
  };

  void check_room() const;
  void evaluate_empty_items();
  void evaluate_block(std::uint32_t index, std::span<const BlockItem> items,
                      std::span<const WaitingGroup> groups);
  void assign_rows(std::span<const BlockItem> items, std::span<const WaitingGroup> groups);
  std::byte* row(std::uint32_t index) const {
    return index == none<std::uint32_t>
               ? nullptr
               : block_.rows + std::size_t{index} * block_.chunks * chunk_bytes_;
  }
  void add_term(Starts starts, AgentId target, RuleId rule, const Operand& left,
                const Operand& right);
  void order_terms();
  void join_all_splits(const Trees& own);
  void select_trees(const Trees* trees);
  void join(const Lefts& lefts, std::uint32_t lane);
  void keep_lefts(std::span<const WaitingGroup> groups);
  template <class T>
  const T* keep(const std::vector<T>& records);

  const Chart& chart_;
  const Wiring& wiring_;
  const SpanOrder& order_;
  std::unique_ptr<Semiring> semiring_;
  std::size_t chunk_bytes_;
  bool ordered_;  // whether the order of a sum matters
  RowArena& arena_;
  std::uint32_t column_ = 0;

  std::byte* ones_ = nullptr;  // a row in which all lanes are 1
  Table<AgentId, const std::byte*> empty_rows_;
  std::vector<const std::byte*> item_rows_;
  std::vector<std::vector<Lefts>> lefts_;     // by own block
  std::vector<std::vector<Trees>> imported_;  // by column, the latest starts first

  // For the current column.
  std::vector<Trees> finished_;               // the latest starts first
  std::vector<std::vector<BlockItem>> hubs_;  // by own block
  // For the current block.
  Block block_{};
  Table<AgentId, std::uint32_t> row_of_;
  std::vector<AgentId> with_rows_;
  Table<Symbol, lanes::TreeRow> tree_rows_;
  const Trees* selected_ = nullptr;  // in those
  SpanTerms span_;
  std::vector<const WaitingGroup*> sorted_groups_;
  std::vector<lanes::JoinGroup> groups_;
  std::vector<lanes::Join> joins_;
};

}  // namespace troupe::detail::network
