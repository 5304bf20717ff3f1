#include "agents/network/recognizer.hpp"

#include <algorithm>
#include <bit>

#include "base/limits/budget.hpp"

namespace troupe::detail::network {
namespace {

constexpr auto no_group = none<std::uint32_t>;
/// Ends the list of deliveries of a scheduled block. The list of an unscheduled block is `none`.
constexpr std::uint32_t last_delivery = none<std::uint32_t> - 1;

std::uint32_t count_of(Starts starts) { return static_cast<std::uint32_t>(std::popcount(starts)); }

}  // namespace

Recognizer::Recognizer(const Wiring& trie)
    : wiring(trie),
      lookahead(trie.language().lookahead),
      masks_(trie.working()),
      touched_(blocks_for(trie.working())),
      touched_blocks_(blocks_for(touched_.size())),
      store_(trie.working(), trie.language().grammar.nonterminal_count()),
      group_of_(trie.language().grammar.symbol_count(), no_group) {
  chart_.wiring = &trie;
}

void Recognizer::begin(std::span<const Token> tokens, Range own, bool pruned, StartBlocks blocks) {
  chart_.tokens = tokens;
  chart_.own = own;
  chart_.blocks = blocks;
  chart_.columns.clear();
  chart_.columns.push_back({});
  truncate(0);
  chart_.last_wait.clear();
  std::ranges::fill(chart_.last_wait.extend(own.last), 0U);
  first_delivery_.assign(chart_.block_of(own.last) + 1, none<std::uint32_t>);
  work_ = {};
  pruned_ = pruned;
  word_taken_ = storing_ = true;
  predicted_.clear();
  store_.clear();
}

void Recognizer::free_chart() {
  chart_ = Chart();
  chart_.wiring = &wiring;
  predicted_ = {};
  store_.free_storage();
}

void Recognizer::truncate(std::uint32_t columns) {
  chart_.columns.truncate(columns + 1);
  const Chart::Column end = chart_.columns[columns];
  chart_.items.truncate(end.items);
  chart_.imports.truncate(end.imports);
  chart_.groups.truncate(end.groups);
  chart_.waiting.truncate(end.waiting);
}

void Recognizer::fill_column(std::span<const BlockItem> imports) {
  const std::uint32_t column = chart_.filled();
  const Token next = column < chart_.length() ? chart_.tokens[column] : Token::nothing;
  if (column == chart_.own.first || (column > chart_.own.first && chart_.bit_of(column) == 1))
    store_.open_block(chart_.block_of(column));
  fill(pruned_ ? next : Token::any, imports);
  if (chart_.own.contains(column)) predict_at(column);
}

void Recognizer::load_column(std::span<const BlockItem> items) {
  loading_ = true;
  loaded_ = items;
  for (const BlockItem& item : items) schedule_block(item.block);
  fill_column();
  loading_ = false;
}

// What lookahead has held back in the last viable column is made by filling it once more.
ViablePrefix Recognizer::find_viable_prefix() {
  const Language& language = wiring.language();
  const Symbol start = language.grammar.start();
  const std::uint32_t viable = chart_.filled() - (is_dead() ? 2 : 1);
  if (viable == 0)
    return {0, lookahead.first_words({&start, 1}), language.analysis.nullable(start)};
  truncate(viable);
  storing_ = false;
  fill(Token::any, {});
  std::vector<Symbol> wanted;
  for (const WaitingGroup& group : chart_.groups_at(viable)) wanted.push_back(group.symbol);
  return {viable, lookahead.first_words(wanted),
          chart_.item(wiring.hub(start), 0, viable) != nullptr};
}

void Recognizer::fill(Token ahead, std::span<const BlockItem> imports) {
  const std::uint32_t column = chart_.filled();
  ahead_ = ahead;
  lookahead_set_ = &lookahead.at(ahead);
  joins_empties_ = !loading_ && !wiring.empty_rules().empty();
  word_taken_ = column == 0;
  block_ = none<std::uint32_t>;
  if (column > chart_.own.first) deliver_word();
  chart_.imports.append(imports);
  for (const BlockItem& tree : imports) {
    store_.join(wiring[tree.agent].symbol, tree.block, tree.starts,
                [&](const LeftStore::Joined& joined) { deliver(joined); });
  }
  while (!blocks_.empty()) {
    std::ranges::pop_heap(blocks_);
    const std::uint32_t block = blocks_.back();
    blocks_.pop_back();
    visit_block(block);
    poll_budget();
  }
  deliveries_.clear();
  close_column();
}

void Recognizer::schedule_block(std::uint32_t block) {
  if (first_delivery_[block] != none<std::uint32_t>) return;
  first_delivery_[block] = last_delivery;
  blocks_.push_back(block);
  std::ranges::push_heap(blocks_);
}

/// To the Type-3 agents. The Type-2 agents get it when its own block has its turn.
void Recognizer::deliver_word() {
  const std::uint32_t start = chart_.filled() - 1;
  const Grammar& grammar = wiring.language().grammar;
  if (chart_.own.contains(start)) schedule_block(chart_.block_of(start));
  for (const WaitingGroup& group : chart_.groups_at(start)) {
    if (!grammar.is_word(group.symbol) || !chart_.has_word(group.symbol, start)) continue;
    word_taken_ = true;
    for (const WaitingPart& left : std::span(chart_.waiting.begin() + group.first, group.size))
      deliver({left.agent, group.block, left.starts, 1, count_of(left.starts)});
  }
}

void Recognizer::deliver(const LeftStore::Joined& joined) {
  work_.messages += joined.joins;
  work_.derivations += joined.derivations;
  if (loading_) return;
  if (joined.block == block_) {
    join(joined.agent, joined.starts);
    return;
  }
  schedule_block(joined.block);
  deliveries_.push_back({joined.starts, joined.agent,
                         std::exchange(first_delivery_[joined.block], deliveries_.size())});
}

void Recognizer::visit_block(std::uint32_t block) {
  const std::uint32_t column = chart_.filled();
  const std::size_t row = chart_.own_index(block) * wiring.language().grammar.nonterminal_count();
  block_ = block;
  predicted_here_ = predicted_.begin() + row;
  if (loading_) load_block();
  for (auto at = std::exchange(first_delivery_[block], none<std::uint32_t>); at != last_delivery;
       at = deliveries_[at].next) {
    join(deliveries_[at].agent, deliveries_[at].starts);
  }
  if (chart_.own.contains(column - 1) && block == chart_.block_of(column - 1)) {
    const std::uint64_t before = work_.messages;
    for (const Symbol word : wiring.language().lexicon.words_of(chart_.tokens[column - 1]))
      Hub(*this, manager, word).distribute(message(chart_.bit_of(column - 1)));
    word_taken_ = word_taken_ || work_.messages != before;
  }
  settle();
  store_items();
  store_waiting();
}

void Recognizer::load_block() {
  for (; !loaded_.empty() && loaded_.front().block == block_; loaded_ = loaded_.subspan(1)) {
    const AgentId id = loaded_.front().agent;
    Message item = message(loaded_.front().starts);
    if (!add_starts(id, item)) continue;
    if (wiring[id].role == Role::type3) {
      postpone_left(id, item);
    } else {
      postpone_tree(id, wiring[id].symbol, item);
    }
  }
}

// Left parts go last, when their masks are full, unless an empty tree joins them.
TROUPE_FLATTEN void Recognizer::settle() {
  while (!unsent_trees_.empty() || !unsent_lefts_.empty()) {
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
    for (std::uint32_t next = 0; next < unsent_trees_.size(); ++next) {
      const AgentId id = unsent_trees_[next];
      Hub(*this, id, wiring[id].symbol).distribute(message(std::exchange(masks_[id].unsent, 0)));
    }
    unsent_trees_.clear();
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
    for (std::uint32_t next = 0; next < unsent_lefts_.size(); ++next) {
      const AgentId id = unsent_lefts_[next];
      RightSymbol(*this, id).pass_right(message(std::exchange(masks_[id].unsent, 0)));
    }
    unsent_lefts_.clear();
  }
}

bool Recognizer::add_starts(AgentId id, Message& item) {
  Starts& known = masks_[id].starts;
  item.starts &= ~known;
  known |= item.starts;
  touched_[raw(id) / 64] |= std::uint64_t{1} << (raw(id) % 64);
  touched_blocks_[raw(id) / 4096] |= std::uint64_t{1} << (raw(id) / 64 % 64);
  return item.starts != 0;
}

bool Recognizer::postpone_left(AgentId id, const Message& part) {
  if (!wiring[id].continues) return true;
  Starts& unsent = masks_[id].unsent;
  if (unsent == 0) unsent_lefts_.push_back(id);
  unsent |= part.starts;
  return true;
}

bool Recognizer::postpone_tree(AgentId id, Symbol /*symbol*/, const Message& tree) {
  Starts& unsent = masks_[id].unsent;
  if (unsent == 0) unsent_trees_.push_back(id);
  unsent |= tree.starts;
  return true;
}

void Recognizer::send_built(const Message& whole) {
  if (loading_) return;
  ++work_.messages;
  const Agent& builder = wiring[whole.target];
  Hub(*this, builder.hub, builder.symbol).derive(whole);
}

void Recognizer::send_left(Symbol awaited, const Message& part) {
  awaited_ = awaited;
  RightSymbol(*this, part.target).receive_left(part);
}

Symbol Recognizer::keep_left(const Message& left) {
  lefts_.push_back({left.starts, left.target, awaited_});
  return awaited_;
}

TROUPE_FLATTEN [[gnu::noinline]] void Recognizer::publish(AgentId id, Symbol symbol,
                                                          const Message& tree) {
  for (const auto& [occurrence, parent] : wiring.first_occurrences(symbol)) {
    const Starts starts = tree.starts & predicted_here_[raw(parent)];
    if (starts == 0) continue;
    ++work_.messages;
    if (!loading_ || wiring[occurrence].role == Role::type2)
      RightSymbol(*this, occurrence).receive_first(message(starts));
  }
  if (id == manager) return;
  store_.join(symbol, block_, tree.starts,
              [&](const LeftStore::Joined& joined) { deliver(joined); });
}

TROUPE_FLATTEN void Recognizer::join(AgentId id, Starts starts) {
  // In a dense chart most joins bring nothing new.
  if ((starts & ~masks_[id].starts) != 0) RightSymbol(*this, id).join(message(starts), message(0));
}

void Recognizer::store_items() {
  for (std::size_t high = 0; high < touched_blocks_.size(); ++high) {
    for (auto words = std::exchange(touched_blocks_[high], 0); words != 0; words &= words - 1) {
      const std::size_t word = high * 64 + lowest_bit(words);
      for (auto bits = std::exchange(touched_[word], 0); bits != 0; bits &= bits - 1) {
        const auto id = id_at<AgentId>(word * 64 + lowest_bit(bits));
        const Starts starts = std::exchange(masks_[id].starts, 0);
        // A Type-2 agent's items are its symbol's trees, but the reader has to find the unit rules.
        if (wiring[id].role == Role::type2 && wiring[id].ends == none<RuleId>) continue;
        chart_.items.extend(1).front() = {starts, id, block_};
        work_.items += count_of(starts);
      }
    }
  }
}

void Recognizer::store_waiting() {
  if (lefts_.empty()) return;
  const std::uint32_t first_group = chart_.groups.size();
  const std::size_t nonterminals = wiring.language().grammar.nonterminal_count();
  const Starts end = chart_.bit_of(chart_.filled());
  Starts all = 0;
  for (const Left& left : lefts_) {
    std::uint32_t& group = group_of_[left.awaited];
    if (group == no_group) {
      group = chart_.groups.size();
      chart_.groups.extend(1).front() = {left.awaited, block_, 0, 0};
    }
    ++chart_.groups[group].size;
    if (raw(left.awaited) < nonterminals && storing_)
      store_.add(left.agent, left.awaited, block_, left.starts, end);
    all |= left.starts;
  }
  const std::span<WaitingGroup> groups(chart_.groups.begin() + first_group, chart_.groups.end());
  std::uint32_t next = chart_.waiting.size();
  for (WaitingGroup& group : groups) {
    group_of_[group.symbol] = group.first = next;
    next += group.size;
  }
  chart_.waiting.extend(lefts_.size());
  for (const Left& left : lefts_)
    chart_.waiting[group_of_[left.awaited]++] = {left.starts, left.agent};
  for (const WaitingGroup& group : groups) group_of_[group.symbol] = no_group;
  for (; all != 0; all &= all - 1)
    chart_.last_wait[chart_.blocks.start_of(block_, lowest_bit(all))] = chart_.filled();
  work_.messages += lefts_.size();
  lefts_.clear();
}

void Recognizer::close_column() {
  chart_.columns.extend(1).front() = {chart_.items.size(), chart_.imports.size(),
                                      chart_.groups.size(), chart_.waiting.size()};
}

// Earlier shards do not tell what they want, since all would wait for each other at every word. So
// a later one also predicts all that can follow the word before.
TROUPE_FLATTEN void Recognizer::predict_at(std::uint32_t position) {
  const Grammar& grammar = wiring.language().grammar;
  const std::size_t width = grammar.nonterminal_count();
  const std::size_t row = chart_.own_index(chart_.block_of(position));
  if (predicted_.size() <= row * width)
    std::ranges::fill(predicted_.extend(width), pruned_ ? 0 : ~Starts{0});
  if (!pruned_) return;
  Starts* const predicted = predicted_.begin() + row * width;
  const Starts bit = chart_.bit_of(position);
  predicted_now_.assign(blocks_for(width), 0);
  const auto want = [&](Symbol goal) {
    if (raw(goal) >= width) return;
    predict(wiring, goal, *lookahead_set_, predicted_now_.data(), todo_,
            [&](Symbol symbol) { predicted[raw(symbol)] |= bit; });
  };
  if (position == 0) want(grammar.start());
  for (const WaitingGroup& group : chart_.groups_at(position)) want(group.symbol);
  if (chart_.own.first == 0) return;
  for (const Symbol symbol : lookahead.wanted_after(chart_.tokens[position - 1])) want(symbol);
}

}  // namespace troupe::detail::network
