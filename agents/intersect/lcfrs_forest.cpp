#include "agents/intersect/lcfrs_forest.hpp"

#include <cmath>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "forest/queries/ranker.hpp"

namespace troupe::detail::intersect {
namespace {

/// From the first word to the last. Without words, it lies at its first argument.
Span extent_of(std::span<const std::uint32_t> spans) {
  std::optional<Span> extent;
  for (std::size_t i = 0; i < spans.size(); i += 2) {
    if (spans[i] == spans[i + 1]) continue;
    extent = extent ? Span{std::min(extent->from, spans[i]), std::max(extent->to, spans[i + 1])}
                    : Span{spans[i], spans[i + 1]};
  }
  return extent.value_or(Span{spans[0], spans[1]});
}

}  // namespace

LcfrsForest::LcfrsForest(LcfrsChart& chart, std::size_t kept)
    : chart_(chart), kept_(chart.is_weighted() ? kept : 0) {
  forest.source = this;
  const BinaryLcfrs& rules = chart.rules();
  for (const CellId root : chart.roots())
    forest.roots.push_back(node_of(root, rules.slots[rules.language.grammar.start()]));
}

NodeId LcfrsForest::word_node(Symbol word, CellId cell) {
  const auto [known, fresh] = words_.try_emplace(pair_key(word, cell));
  if (fresh) {
    items_.add({cell, 0});
    known->second = forest.add_node(word, chart_.spans(cell)[0], chart_.spans(cell)[1]);
  }
  return known->second;
}

NodeId LcfrsForest::node_of(CellId cell, std::uint32_t slot) {
  if (cell == none<CellId>) return none<NodeId>;
  if (raw(cell) >= nodes_.size()) nodes_.resize(raw(cell) + 1);
  std::vector<NodeId>& own = nodes_[cell];
  if (own.empty()) own.assign(chart_.scores(cell).size(), none<NodeId>);
  if (own[slot] != none<NodeId>) return own[slot];
  const auto spans = chart_.spans(cell);
  const Symbol symbol = chart_.rules().by_fan_out[spans.size() / 2].symbols[slot];
  if (symbol != none<Symbol> && chart_.rules().language.grammar.is_word(symbol))
    return own[slot] = word_node(symbol, cell);
  forest.check_room();
  items_.add({cell, slot});
  const Span extent = extent_of(spans);
  return own[slot] = forest.add_deferred_node(symbol, extent.from, extent.to, {});
}

void LcfrsForest::find_lexical_derivations(CellId cell, Symbol symbol) {
  const BinaryLcfrs& rules = chart_.rules();
  for (const Symbol word : chart_.words_between(chart_.spans(cell)[0], chart_.spans(cell)[1])) {
    poll_budget();
    for (const RuleId id : rules.lexical_rules[word]) {
      const Rule& rule = rules.language.grammar.rule(id);
      if (rule.left == symbol)
        derivations_.push_back({.score = log_weight(rule), .rule = id, .word = word});
    }
  }
}

void LcfrsForest::find_derivations(CellId cell, std::uint32_t slot) {
  const std::size_t fan_out = chart_.spans(cell).size() / 2;
  const BinaryLcfrs::OfFanOut& own = chart_.rules().by_fan_out[fan_out];
  if (fan_out == 1) find_lexical_derivations(cell, own.symbols[slot]);
  const auto score_in = [&](CellId child, std::uint32_t at) {
    return child == none<CellId> ? 0 : chart_.scores(child)[at];
  };
  for (const std::uint32_t function : own.functions) {
    const auto rules = with_key(chart_.rules().functions[function].rules, slot, &BinaryRule::left);
    if (rules.empty()) continue;
    chart_.for_each_split(cell, function, [&](LcfrsChart::Children cells) {
      for (const BinaryRule& rule : rules) {
        const double score =
            rule.log + score_in(cells[0], rule.children[0]) + score_in(cells[1], rule.children[1]);
        if (score != LcfrsChart::absent)
          derivations_.push_back({score, rule.rule, cells, rule.children});
      }
    });
  }
}

void LcfrsForest::keep_heaviest() {
  if (kept_ == 0 || derivations_.size() <= kept_) return;
  std::vector<double> scores;
  scores.reserve(derivations_.size());
  for (const Derivation& derivation : derivations_) scores.push_back(derivation.score);
  const auto last = scores.begin() + static_cast<std::ptrdiff_t>(kept_ - 1);
  std::ranges::nth_element(scores, last, std::greater());
  // The ranker adds exactly, and the chart has rounded.
  const double least = *last - 1e-9 * (1 + std::abs(*last));
  std::erase_if(derivations_,
                [&](const Derivation& derivation) { return derivation.score < least; });
}

std::span<const Forest::PackedNode> LcfrsForest::packed_nodes(NodeId id) {
  const auto [cell, slot] = items_[id];
  derivations_.clear();
  find_derivations(cell, slot);
  keep_heaviest();
  packed_nodes_.clear();
  for (const auto& [score, rule, cells, slots, word] : derivations_) {
    packed_nodes_.push_back(
        word == none<Symbol>
            ? Forest::PackedNode{rule, {node_of(cells[0], slots[0]), node_of(cells[1], slots[1])}}
            : Forest::PackedNode{rule, {word_node(word, cell), none<NodeId>}});
  }
  forest.sort_packed_nodes(packed_nodes_);
  return packed_nodes_;
}

}  // namespace troupe::detail::intersect
