#include "grammar/features/rule_index.hpp"

#include <algorithm>
#include <array>

#include "base/limits/budget.hpp"

namespace troupe::detail::features {
namespace {

constexpr std::uint32_t no_key = 0;

/// Two values whose keys differ do not unify. Atoms and structures with a type have one.
std::uint32_t key_of(TermView term, Cell value) {
  if (value.is_atom()) return value.compared().bits;
  if (!is_node(term, value, Kind::structure)) return no_key;
  const TermView pairs = arguments_at(term, value);
  const bool typed = !pairs.empty() && pairs[0] == Cell::of(Atom::type) && pairs[1].is_atom();
  return typed ? pairs[1].compared().bits + 1 : no_key;
}

}  // namespace

RuleIndex::RuleIndex(const Grammar& grammar, const Table<RuleId, Term>& terms)
    : nodes_by_dot_(grammar.occurrence_count()) {
  for (const RuleId rule : grammar.rules()) first_dots_.add(grammar.rule(rule).first + raw(rule));
  for (const Symbol symbol : grammar.nonterminals()) {
    const auto first = static_cast<std::uint32_t>(order_.size());
    std::ranges::copy(grammar.rules_of(symbol), std::back_inserter(order_));
    std::ranges::stable_sort(std::span(order_).subspan(first), [&](RuleId a, RuleId b) {
      return std::ranges::lexicographical_compare(grammar.right(a), grammar.right(b));
    });
    std::vector<TrieNode> path{nodes_.add({none<TrieNode>, first, first})};
    std::span<const Symbol> before;
    for (std::uint32_t at = first; at < order_.size(); ++at) {
      const auto right = grammar.right(order_[at]);
      poll_budget(1 + right.size());
      const auto shared = std::ranges::mismatch(right, std::exchange(before, right)).in1;
      path.resize(1 + static_cast<std::size_t>(shared - right.begin()));
      while (path.size() <= right.size()) path.push_back(nodes_.add({path.back(), at, at}));
      ++nodes_[path.back()].ending;
      for (const TrieNode id : path) ++nodes_[id].end;
      std::ranges::copy(path, nodes_by_dot_.begin() + first_dots_[order_[at]]);
    }
  }
  Table<TrieNode, std::uint32_t> depths;
  for (Node& node : nodes_) {
    depths.add(node.parent == none<TrieNode> ? 0 : depths[node.parent] + 1);
    if (depths.back() > 0) add_tests(node, depths.back(), terms);
  }
}

void RuleIndex::add_tests(Node& node, std::uint32_t depth, const Table<RuleId, Term>& terms) {
  // A feature, a block, a key and a rule's place.
  std::vector<std::array<std::uint32_t, 4>> demands;
  for (std::uint32_t at = node.first; at < node.end; ++at) {
    const Term& term = terms[order_[at]];
    const Cell category = arguments_at(term, root)[depth];
    const TermView pairs = category.is_reference() ? arguments_at(term, category) : TermView();
    poll_budget(1 + pairs.size());
    for (std::size_t i = 0; i < pairs.size(); i += 2) {
      if (const std::uint32_t key = key_of(term, pairs[i + 1]); key != no_key)
        demands.push_back({pairs[i].bits, at / 64, key, at});
    }
  }
  std::ranges::sort(demands);
  node.first_test = static_cast<std::uint32_t>(tests_.size());
  for (const auto& [feature, block, key, at] : demands) {
    const auto values = static_cast<std::uint32_t>(values_.size());
    const bool fresh = tests_.size() == node.first_test || tests_.back().feature.bits != feature ||
                       tests_.back().block != block;
    if (fresh) tests_.push_back({{feature}, block, 0, values, values});
    if (fresh || values_.back().key != key) {
      values_.push_back({key, 0});
      ++tests_.back().end_value;
    }
    values_.back().rules |= std::uint64_t{1} << (at % 64);
    tests_.back().demanding |= values_.back().rules;
  }
  node.end_test = static_cast<std::uint32_t>(tests_.size());
}

CandidateRules RuleIndex::range(std::uint32_t first, std::uint32_t end,
                                const CandidateRules* among) {
  constexpr std::uint64_t all = ~std::uint64_t{0};
  CandidateRules rules{first / 64};
  if (first == end) return rules;
  for (std::uint32_t block = first / 64; block <= (end - 1) / 64; ++block)
    rules.blocks.push_back(among == nullptr ? all : among->blocks[block - among->first_block]);
  rules.blocks.front() &= all << (first % 64);
  rules.blocks.back() &= all >> (63 - (end - 1) % 64);
  return rules;
}

void RuleIndex::narrow(TrieNode node, TermView category, CandidateRules& rules) const {
  if (category.empty()) return;
  TermView pairs = arguments_at(category, root);
  for (std::uint32_t at = nodes_[node].first_test; at < nodes_[node].end_test; ++at) {
    const Test& test = tests_[at];
    const std::size_t block = test.block - std::size_t{rules.first_block};
    if (block >= rules.blocks.size() || (rules.blocks[block] & test.demanding) == 0) continue;
    while (!pairs.empty() && pairs[0].bits < test.feature.bits) pairs = pairs.subspan(2);
    if (pairs.empty()) return;
    const std::uint32_t key = pairs[0] == test.feature ? key_of(category, pairs[1]) : no_key;
    if (key == no_key) continue;
    std::uint64_t fitting = ~test.demanding;
    for (std::uint32_t i = test.first_value; i < test.end_value; ++i)
      fitting |= values_[i].key == key ? values_[i].rules : 0;
    if ((rules.blocks[block] &= fitting) == 0 && rules.blocks.size() == 1) return;
  }
}

}  // namespace troupe::detail::features
