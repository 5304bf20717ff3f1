#include "agents/network/chart_reader.hpp"

#include <bit>

namespace troupe::detail::network {
namespace {

ItemName name_at(Owner owner, std::uint32_t from, std::uint32_t to) {
  return {owner, id_at<Position>(from), id_at<Position>(to)};
}

}  // namespace

DerivationPart ChartReader::root() const {
  const Symbol start = chart_.wiring->language().grammar.start();
  if (chart_.filled() <= chart_.length() || chart_.wiring->hub(start) == none<AgentId>) return {};
  return tree(start, 0, chart_.length());
}

DerivationPart ChartReader::part_of(const BlockItem* item, Owner owner, std::uint32_t from,
                                    std::uint32_t to) const {
  if (item == nullptr) return {};
  const auto index = static_cast<std::uint32_t>(item - chart_.items.begin());
  return {name_at(owner, from, to), std::has_single_bit(item->starts) ? index : none<std::uint32_t>,
          costs_ == nullptr ? 0 : costs_->own_bound(*item, from)};
}

/// This and `prefix` are for own starts, and give no part if there is no such item.
DerivationPart ChartReader::tree(Symbol symbol, std::uint32_t from, std::uint32_t to) const {
  const Language& language = chart_.wiring->language();
  const AgentId hub = chart_.wiring->hub(symbol);
  const ItemName name = name_at(owner_of(symbol), from, to);
  if (hub == manager) {
    if (from + 1 != to) return {};
    const auto words = language.lexicon.words_of(chart_.tokens[from]);
    if (!std::ranges::binary_search(words, symbol)) return {};
    return {name, words.size() == 1 ? chart_.items.size() + from : none<std::uint32_t>};
  }
  if (from < to) return part_of(chart_.item(hub, from, to), name.owner, from, to);
  if (!language.analysis.nullable(symbol)) return {};
  return {name, none<std::uint32_t>, costs_ == nullptr ? 0 : costs_->empty_bound(hub)};
}

DerivationPart ChartReader::prefix(AgentId id, std::uint32_t from, std::uint32_t to) const {
  const Agent& agent = (*chart_.wiring)[id];
  if (agent.role == Role::type2) return tree(agent.symbol, from, to);
  if (from < to) return part_of(chart_.item(id, from, to), owner_of(id), from, to);
  if (!agent.after_nullable || !chart_.wiring->language().analysis.nullable(agent.symbol))
    return {};
  return {name_at(owner_of(id), from, to), none<std::uint32_t>,
          costs_ == nullptr ? 0 : costs_->empty_bound(id)};
}

double ChartReader::find(const ItemName& item, double limit,
                         std::vector<ChartDerivation>& derivations) {
  from_ = raw(item.from);
  to_ = raw(item.to);
  limit_ = limit;
  left_out_ = unlimited;
  derivations_ = &derivations;
  rights_.clear();
  known_rights_.clear();
  if (is_agent(item.owner)) {
    find_joins(id_at<AgentId>(raw(item.owner)), none<RuleId>);
  } else {
    find_rules(symbol_of(item.owner));
  }
  return left_out_;
}

void ChartReader::find_rules(Symbol symbol) {
  const Wiring& wiring = *chart_.wiring;
  const auto follow = [&](AgentId last) {
    const Agent& agent = wiring[last];
    if (agent.role == Role::type3) {
      find_joins(last, agent.ends);
    } else if (const DerivationPart only = tree(agent.symbol, from_, to_); only.exists()) {
      offer(agent.ends, only, {});
    }
  };
  if (from_ == to_) {
    if (const RuleId rule = wiring.empty_rule(symbol); rule != none<RuleId>) offer(rule, {}, {});
    for (const RuleId rule : wiring.language().grammar.rules_of(symbol)) {
      if (wiring.last(rule) != none<AgentId>) follow(wiring.last(rule));
    }
    return;
  }
  // The items of a nonterminal's agents stand right after its hub's.
  const BlockItem* const hub = chart_.item(wiring.hub(symbol), from_, to_);
  if (hub == nullptr) return;
  const BlockItem* const end = std::to_address(chart_.items_at(to_).end());
  for (const BlockItem* item = hub + 1; item != end && item->block == hub->block; ++item) {
    const Agent& agent = wiring[item->agent];
    if (agent.parent != symbol) break;
    if (agent.ends != none<RuleId> && (item->starts & chart_.bit_of(from_)) != 0)
      follow(item->agent);
  }
}

void ChartReader::find_joins(AgentId id, RuleId rule) {
  const Wiring& wiring = *chart_.wiring;
  const Agent& agent = wiring[id];
  const auto join = [&](std::uint32_t split, const DerivationPart& right) {
    if (!right.exists()) return;
    if (const DerivationPart left = prefix(agent.previous, from_, split); left.exists())
      offer(rule, left, right);
  };
  if (agent.after_nullable) join(from_, tree(agent.symbol, from_, to_));
  if (from_ == to_) return;
  if (wiring.hub(agent.symbol) != manager) {
    for (const Right& right : rights(agent.symbol)) join(right.split, right.tree);
  } else if (to_ - 1 > from_) {
    join(to_ - 1, tree(agent.symbol, to_ - 1, to_));
  }
  if (!wiring.empty_rules().empty()) join(to_, tree(agent.symbol, to_, to_));
}

/// The trees of `symbol` that end with the current item and begin inside it, as far as any left
/// part reaches. Many of a nonterminal's rules end with the same symbol.
std::span<const ChartReader::Right> ChartReader::rights(Symbol symbol) {
  auto known = std::ranges::find(known_rights_, symbol, &std::pair<Symbol, Range>::first);
  if (known == known_rights_.end()) {
    const auto first = static_cast<std::uint32_t>(rights_.size());
    const Range splits{from_ + 1, std::min(to_, chart_.last_wait[from_] + 1)};
    if (splits.first < splits.last) {
      add_rights(chart_.imports_at(to_), symbol, splits, true);
      add_rights(chart_.items_at(to_), symbol, splits, false);
    }
    std::reverse(rights_.begin() + first, rights_.end());
    known =
        known_rights_.insert(known, {symbol, {first, static_cast<std::uint32_t>(rights_.size())}});
  }
  return std::span(rights_).subspan(known->second.first, known->second.last - known->second.first);
}

void ChartReader::add_rights(std::span<const BlockItem> items, Symbol symbol, Range splits,
                             bool imported) {
  const AgentId hub = chart_.wiring->hub(symbol);
  for (std::uint32_t block = chart_.block_of(splits.last - 1); !items.empty(); --block) {
    if (items.front().block > block) {
      items = {std::ranges::partition_point(
                   items, [&](const BlockItem& item) { return item.block > block; }),
               items.end()};
      if (items.empty()) break;
    }
    block = items.front().block;
    if (block < chart_.block_of(splits.first)) break;
    const BlockItem* const item = find_item(items, hub, block);
    for (Starts rest = item == nullptr ? 0 : item->starts; rest != 0;) {
      const auto lane = static_cast<std::uint32_t>(std::bit_width(rest) - 1);
      rest ^= Starts{1} << lane;
      const std::uint32_t split = chart_.blocks.start_of(block, lane);
      if (!splits.contains(split)) continue;
      rights_.push_back(
          {split, imported
                      ? DerivationPart{name_at(owner_of(symbol), split, to_), none<std::uint32_t>,
                                       costs_ == nullptr ? 0 : costs_->tree_bound(hub, split, to_)}
                      : part_of(item, owner_of(symbol), split, to_)});
    }
    if (items.back().block == block) break;
  }
}

void ChartReader::offer(RuleId rule, const DerivationPart& left, const DerivationPart& right) {
  const double bound = costs_ == nullptr
                           ? 0
                           : chart_.wiring->span_order().costs()[SpanOrder::weight_index(rule)] +
                                 left.bound + right.bound;
  if (bound <= limit_) {
    derivations_->push_back({rule, {left, right}, bound});
  } else {
    left_out_ = std::min(left_out_, bound);
  }
}

}  // namespace troupe::detail::network
