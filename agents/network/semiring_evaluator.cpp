#include "agents/network/semiring_evaluator.hpp"

#include <algorithm>
#include <tuple>

#include "base/limits/budget.hpp"

namespace troupe::detail::network {
namespace {

constexpr auto no_row = none<std::uint32_t>;

/// Removes from `all` the leading records that have the block `block`, and returns them.
template <class Record>
std::span<const Record> take_block(std::span<const Record>& all, std::uint32_t block) {
  const auto end =
      std::ranges::partition_point(all, [&](const Record& each) { return each.block >= block; });
  const auto taken = all.first(static_cast<std::size_t>(end - all.begin()));
  all = all.subspan(taken.size());
  return taken;
}

}  // namespace

SemiringEvaluator::SemiringEvaluator(const Chart& chart, SemiringPass pass,
                                     const lanes::VectorWidth& width, RowArena& arena)
    : chart_(chart),
      wiring_(*chart.wiring),
      order_(wiring_.span_order()),
      semiring_(Semiring::make(pass, order_, width)),
      chunk_bytes_(semiring_->chunk_bytes()),
      ordered_(pass.kind == SemiringPass::Kind::weights),
      arena_(arena),
      ones_(arena.allocate(lanes::chunks_for(widest_block) * chunk_bytes_)),
      item_rows_(chart.items.size()),
      lefts_(chart.own_index(chart.block_of(chart.own.last)) + 1),
      imported_(chart.length() + 1),
      hubs_(lefts_.size()),
      row_of_(wiring_.working(), no_row),
      tree_rows_(wiring_.language().grammar.symbol_count()) {
  for (std::uint32_t lane = 0; lane < widest_block; ++lane) semiring_->set_one(ones_, lane);
  check_room();
  if (!wiring_.empty_rules().empty()) evaluate_empty_items();
}

/// A pass takes cubic time to fill its rows, so one whose trees alone will not fit fails at once.
void SemiringEvaluator::check_room() const {
  constexpr std::size_t small = std::size_t{32} << 20U;
  if (chunk_bytes_ * lanes::chunks_for(widest_block) * chart_.items.size() < small) return;
  std::size_t bytes = 0;
  for (std::uint32_t column = 0; column <= chart_.length(); ++column) {
    for (const BlockItem& item : chart_.items_at(column)) {
      if (wiring_.is_hub(item.agent)) bytes += row_bytes(item, chart_.own, column);
    }
  }
  if (bytes > arena_.capacity() + small) check_room_for_bytes(bytes - arena_.capacity());
}

/// They are the items of a block with one start, in which every part spans all the words.
void SemiringEvaluator::evaluate_empty_items() {
  const Analysis& analysis = wiring_.language().analysis;
  const IdRange<AgentId> agents(1, wiring_.working());
  for (const AgentId id : agents) {
    const Agent& agent = wiring_[id];
    if ((wiring_.is_hub(id) || agent.after_nullable) && analysis.nullable(agent.symbol)) {
      row_of_[id] = static_cast<std::uint32_t>(with_rows_.size());
      with_rows_.push_back(id);
    }
  }
  block_ = {
      .chunks = 1, .rows = arena_.allocate(with_rows_.size() * chunk_bytes_), .word_row = no_row};
  semiring_->fill_with_zero(block_.rows, with_rows_.size());
  for (const RuleId rule : wiring_.empty_rules())
    add_term(1, wiring_[wiring_.builder(rule)].hub, rule, {}, {});
  for (const AgentId id : agents) {
    for_each_span_term(wiring_, id, true,
                       [&](AgentId target, RuleId rule, Operand left, Operand right) {
                         add_term(1, target, rule, left, right);
                       });
  }
  order_terms();
  semiring_->close(span_, 0);
  empty_rows_.resize(wiring_.working());
  for (const AgentId id : std::exchange(with_rows_, {}))
    empty_rows_[id] = row(std::exchange(row_of_[id], no_row));
}

void SemiringEvaluator::evaluate_column(std::span<const TreeValues> imports) {
  finished_.clear();
  for (TreeValues shard : imports) {
    while (!shard.trees.empty()) {
      const std::size_t bytes = row_bytes(shard.trees.front(), shard.starts, column_);
      const Range starts = chart_.starts_in(shard.trees.front().block, shard.starts, column_);
      const auto items = take_block(shard.trees, shard.trees.front().block);
      finished_.push_back({starts, items, shard.rows, bytes});
      shard.rows += items.size() * bytes;
    }
  }
  imported_[column_] = finished_;
  for (std::vector<BlockItem>& hubs : hubs_) hubs.clear();
  std::span<const BlockItem> items = chart_.items_at(column_);
  std::span<const WaitingGroup> groups = chart_.groups_at(column_);
  while (!items.empty() || !groups.empty()) {
    const std::uint32_t index = std::max(items.empty() ? 0 : items.front().block,
                                         groups.empty() ? 0 : groups.front().block);
    const auto own_items = take_block(items, index);
    evaluate_block(index, own_items, take_block(groups, index));
    check_budget();
  }
  ++column_;
}

void SemiringEvaluator::evaluate_block(std::uint32_t index, std::span<const BlockItem> items,
                                       std::span<const WaitingGroup> groups) {
  const Range starts = chart_.starts_in(index, chart_.own, column_);
  block_ = {index, starts, lanes::chunks_for(starts.last - starts.first), nullptr, 0, no_row};
  assign_rows(items, groups);
  span_ = {std::move(span_.terms)};
  span_.terms.clear();
  const std::uint32_t shift = chart_.blocks.lane_of(starts.first);
  for (const BlockItem& item : items) {
    item_rows_[static_cast<std::size_t>(&item - chart_.items.begin())] = row(row_of_[item.agent]);
    for_each_span_term(wiring_, item.agent, false,
                       [&](AgentId target, RuleId rule, Operand left, Operand right) {
                         add_term(item.starts >> shift, target, rule, left, right);
                       });
  }
  order_terms();
  const Trees own{starts, hubs_[chart_.own_index(index)], block_.rows,
                  block_.chunks * chunk_bytes_};
  join_all_splits(own);
  semiring_->kernels().finish(block_.rows, std::size_t{block_.row_count} * block_.chunks);
  finished_.push_back(own);
  if (!groups.empty()) keep_lefts(groups);
  for (const AgentId id : with_rows_) row_of_[id] = no_row;
  with_rows_.clear();
}

/// The trees that are joined get the first rows. A whole right side needs none, since its joins are
/// added to its hub's row.
void SemiringEvaluator::assign_rows(std::span<const BlockItem> items,
                                    std::span<const WaitingGroup> groups) {
  const auto assign = [&](AgentId id) {
    if (row_of_[id] != no_row) return;
    row_of_[id] = block_.row_count++;
    with_rows_.push_back(id);
  };
  for (const BlockItem& item : items) {
    const Agent& agent = wiring_[item.agent];
    if (!wiring_.is_hub(item.agent) || !wiring_.is_joined(agent.symbol)) continue;
    assign(item.agent);
    hubs_[chart_.own_index(block_.index)].push_back(item);
  }
  for (const BlockItem& item : items) {
    if (wiring_.is_hub(item.agent)) assign(item.agent);
  }
  for (const WaitingGroup& group : groups) {
    for (std::uint32_t i = group.first; i < group.first + group.size; ++i) {
      const AgentId previous = wiring_[chart_.waiting[i].agent].previous;
      if (wiring_[previous].role == Role::type3) assign(previous);
    }
  }
  const bool has_word = block_.starts.last == column_;
  if (has_word) block_.word_row = block_.row_count++;
  const std::size_t chunks = std::size_t{block_.row_count} * block_.chunks;
  block_.rows = arena_.allocate(chunks * chunk_bytes_);
  semiring_->fill_with_zero(block_.rows, chunks);
  if (has_word) semiring_->set_one(row(block_.word_row), column_ - 1 - block_.starts.first);
}

void SemiringEvaluator::add_term(Starts starts, AgentId target, RuleId rule, const Operand& left,
                                 const Operand& right) {
  const Component component = order_.component(target);
  bool recursive = false;
  const auto factor = [&](const Operand& operand) -> SpanTerm::Factor {
    if (operand.kind == Operand::Kind::absent) return {ones_, 0};
    if (operand.kind == Operand::Kind::empty) return {empty_rows_[operand.agent], 0};
    if (operand.agent != manager) {
      recursive = recursive || order_.component(operand.agent) == component;
      return {row(row_of_[operand.agent]), ~0U};
    }
    return {chart_.has_word(operand.symbol, column_ - 1) ? row(block_.word_row) : nullptr, ~0U};
  };
  const SpanTerm term{starts,        row(row_of_[target]),          factor(left),
                      factor(right), SpanOrder::weight_index(rule), component,
                      recursive};
  if (term.target != nullptr && term.left.row != nullptr && term.right.row != nullptr)
    span_.terms.push_back(term);
}

void SemiringEvaluator::order_terms() {
  std::vector<SpanTerm>& terms = span_.terms;
  std::ranges::stable_sort(terms, {}, [](const SpanTerm& term) {
    return std::tuple(term.component, term.recursive, term.weight);
  });
  for (std::size_t first = 0; first < terms.size();) {
    std::size_t last = first + 1;
    if (terms[first].recursive) {
      while (last < terms.size() && terms[last].component == terms[first].component) ++last;
      SpanTerms::Recursion recursion{first, last, order_.cycle(terms[first].component)};
      for (const AgentId member : recursion.cycle->members)
        recursion.rows.push_back(row(row_of_[member]));
      span_.recursions.push_back(std::move(recursion));
    }
    first = last;
  }
}

void SemiringEvaluator::join_all_splits(const Trees& own) {
  const std::vector<Lefts>& all = lefts_[chart_.own_index(block_.index)];
  auto lefts = all.rbegin();
  for (auto trees = finished_.begin(); lefts != all.rend() && lefts->column >= own.starts.last;
       ++lefts) {
    while (trees != finished_.end() && trees->starts.first > lefts->column) ++trees;
    const bool found = trees != finished_.end() && trees->starts.contains(lefts->column);
    if (!found && lefts->column + 1 != column_) continue;
    select_trees(found ? &*trees : nullptr);
    join(*lefts, found ? lefts->column - trees->starts.first : 0);
  }
  select_trees(&own);
  for (std::uint32_t start = own.starts.last; start-- > own.starts.first;) {
    const std::uint32_t lane = start - own.starts.first;
    if (!span_.terms.empty()) semiring_->close(span_, lane);
    if (lefts != all.rend() && lefts->column == start) join(*lefts++, lane);
  }
  select_trees(nullptr);
}

/// Puts those trees, and no others, where the joins look for them.
void SemiringEvaluator::select_trees(const Trees* trees) {
  if (selected_ == trees) return;
  if (selected_ != nullptr) {
    for (const BlockItem& item : selected_->items) tree_rows_[wiring_[item.agent].symbol] = {};
  }
  selected_ = trees;
  if (trees == nullptr) return;
  const std::uint32_t shift = chart_.blocks.lane_of(trees->starts.first);
  const std::byte* rows = trees->rows;
  for (const BlockItem& item : trees->items) {
    tree_rows_[wiring_[item.agent].symbol] = {item.starts >> shift, rows};
    rows += trees->row_bytes;
  }
}

void SemiringEvaluator::join(const Lefts& lefts, std::uint32_t lane) {
  const auto words = lefts.column + 1 == column_
                         ? wiring_.language().lexicon.words_of(chart_.tokens[lefts.column])
                         : std::span<const Symbol>();
  for (const Symbol word : words) tree_rows_[word] = {~Starts{0}, ones_};
  semiring_->kernels().join({lefts.groups, lefts.joins, tree_rows_.data(), lane, lefts.rows,
                             lefts.chunks, block_.rows, block_.chunks, row_of_.data(),
                             semiring_->constants()});
  for (const Symbol word : words) tree_rows_[word] = {};
}

template <class T>
const T* SemiringEvaluator::keep(const std::vector<T>& records) {
  auto* const kept = reinterpret_cast<T*>(arena_.allocate(records.size() * sizeof(T)));
  std::ranges::copy(records, kept);
  return kept;
}

void SemiringEvaluator::keep_lefts(std::span<const WaitingGroup> groups) {
  sorted_groups_.clear();
  for (const WaitingGroup& group : groups) sorted_groups_.push_back(&group);
  if (ordered_) std::ranges::sort(sorted_groups_, {}, &WaitingGroup::symbol);
  groups_.clear();
  joins_.clear();
  for (const WaitingGroup* const group : sorted_groups_) {
    const auto first = std::ssize(joins_);
    for (std::uint32_t i = group->first; i < group->first + group->size; ++i) {
      const AgentId id = chart_.waiting[i].agent;
      const Agent& agent = wiring_[id];
      const Agent& previous = wiring_[agent.previous];
      const AgentId maker =
          previous.role == Role::type3 ? agent.previous : wiring_.hub(previous.symbol);
      const std::uint32_t left = maker == manager ? block_.word_row : row_of_[maker];
      if (agent.ends != none<RuleId>)
        joins_.push_back({left, agent.hub, SpanOrder::weight_index(agent.ends)});
      if (agent.continues) joins_.push_back({left, id, 0});
    }
    // After an empty tree, a left part may have come in several messages.
    if (ordered_ || !wiring_.empty_rules().empty()) {
      const auto key = [](const lanes::Join& each) { return pair_key(each.weight, each.target); };
      std::ranges::sort(joins_.begin() + first, joins_.end(), {}, key);
      const auto same = [&](const lanes::Join& a, const lanes::Join& b) {
        return key(a) == key(b);
      };
      joins_.erase(std::unique(joins_.begin() + first, joins_.end(), same), joins_.end());
    }
    groups_.push_back({group->symbol, static_cast<std::uint32_t>(joins_.size())});
  }
  lefts_[chart_.own_index(block_.index)].push_back(
      {column_, block_.chunks, block_.rows, {keep(groups_), groups_.size()}, keep(joins_)});
}

void SemiringEvaluator::export_column(std::vector<BlockItem>& trees,
                                      std::vector<std::byte>& rows) const {
  for (const Trees& own : std::span(finished_).subspan(imported_[column_ - 1].size())) {
    trees.insert(trees.end(), own.items.begin(), own.items.end());
    rows.insert(rows.end(), own.rows, own.rows + own.items.size() * own.row_bytes);
  }
}

Planes SemiringEvaluator::value(const BlockItem& item, std::uint32_t from) const {
  return semiring_->read(item_rows_[static_cast<std::size_t>(&item - chart_.items.begin())],
                         from - chart_.starts_in(item.block, chart_.own, from).first);
}

float SemiringEvaluator::own_bound(const BlockItem& item, std::uint32_t from) const {
  const std::byte* const kept = item_rows_[static_cast<std::size_t>(&item - chart_.items.begin())];
  if (kept == nullptr) return lanes::runaway_cost;
  return lanes::read<float, 1>(kept, from - chart_.starts_in(item.block, chart_.own, from).first,
                               0);
}

float SemiringEvaluator::tree_bound(AgentId hub, std::uint32_t from, std::uint32_t to) const {
  for (const Trees& trees : imported_[to]) {
    if (!trees.starts.contains(from)) continue;
    const BlockItem* const item = find_item(trees.items, hub, chart_.block_of(from));
    if (item == nullptr) break;
    const auto index = static_cast<std::size_t>(item - trees.items.data());
    return lanes::read<float, 1>(trees.rows + index * trees.row_bytes, from - trees.starts.first,
                                 0);
  }
  return lanes::runaway_cost;
}

float SemiringEvaluator::empty_bound(AgentId id) const {
  return lanes::read<float, 1>(empty_rows_[id], 0, 0);
}

}  // namespace troupe::detail::network
