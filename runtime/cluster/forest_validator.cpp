#include "runtime/cluster/forest_validator.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"
#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

namespace {

/// Whether a packed node is by a rule of the node's symbol, and its parts fill the node's span.
bool fits(const Forest& forest, const Grammar& grammar, const Forest::Node& node,
          const Forest::PackedNode& packed_node) {
  const bool named = node.is_auxiliary() ? packed_node.rule == none<RuleId>
                                         : raw(packed_node.rule) < grammar.rule_count() &&
                                               grammar.rule(packed_node.rule).left == node.symbol;
  if (grammar.kind() != GrammarKind::cfg) return named;
  std::uint32_t at = node.from;
  for (const NodeId part : packed_node.parts) {
    if (part != none<NodeId> && std::exchange(at, forest.node(part).to) != forest.node(part).from)
      return false;
  }
  return named && !is_mark(node.symbol) && at == node.to;
}

/// Whether `part` is present, and, if `by_span`, spans all of `node`.
bool is_as_long(const Forest& forest, NodeId part, const Forest::Node& node, bool by_span) {
  return part != none<NodeId> &&
         (!by_span || forest.node(part).to - forest.node(part).from == node.to - node.from);
}

/// If `by_span`, a part with a shorter span than its node is finite by induction, so only the
/// others are followed.
bool has_finite_trees(const Forest& forest, bool by_span) {
  struct Waiting {
    NodeId node;
    int parts;
  };
  std::vector<Waiting> waiting;
  Lists<NodeId, std::size_t>::Pairs uses;
  std::vector<NodeId> proven;
  for (const NodeId id : forest.ids()) {
    const Forest::Node& node = forest.node(id);
    const auto follows = [&](NodeId part) { return is_as_long(forest, part, node, by_span); };
    const auto shrinks = [&](const Forest::PackedNode& packed_node) {
      return std::ranges::none_of(packed_node.parts, follows);
    };
    if (node.is_word() || std::ranges::any_of(forest.packed_nodes(id), shrinks)) {
      proven.push_back(id);
      continue;
    }
    for (const Forest::PackedNode& packed_node : forest.packed_nodes(id)) {
      waiting.push_back({id, 0});
      for (const NodeId part : packed_node.parts) {
        if (!follows(part)) continue;
        uses.emplace_back(part, waiting.size() - 1);
        ++waiting.back().parts;
      }
    }
  }
  const Lists<NodeId, std::size_t> users(forest.node_count(), uses);
  Bits<NodeId> finite(forest.node_count());
  std::size_t count = 0;
  while (!proven.empty()) {
    const NodeId id = proven.back();
    proven.pop_back();
    if (!finite.insert(id)) continue;
    ++count;
    for (const std::size_t user : users[id]) {
      if (--waiting[user].parts == 0) proven.push_back(waiting[user].node);
    }
  }
  return count == forest.node_count();
}

/// If `by_span`, a cycle's nodes all have one span.
bool has_cycle_of_auxiliary_nodes(const Forest& forest, bool by_span) {
  Graph<NodeId>::Pairs edges;
  for (const NodeId id : forest.ids()) {
    const Forest::Node& node = forest.node(id);
    if (!node.is_auxiliary()) continue;
    for (const Forest::PackedNode& packed_node : forest.packed_nodes(id)) {
      for (const NodeId part : packed_node.parts) {
        if (is_as_long(forest, part, node, by_span) && forest.node(part).is_auxiliary())
          edges.emplace_back(id, part);
      }
    }
  }
  if (edges.empty()) return false;
  const Components<NodeId> components(Graph<NodeId>(forest.node_count(), edges));
  return std::ranges::any_of(edges,
                             [&](const auto& edge) { return components.on_cycle(edge.first); });
}

}  // namespace

void require_sound(const Forest& forest, const Grammar& grammar, std::size_t length) {
  for (const NodeId id : forest.ids()) {
    const Forest::Node& node = forest.node(id);
    const bool shuffled = grammar.kind() == GrammarKind::shuffle;
    if (shuffled && is_mark(node.symbol)) {
      require(node.from < grammar.occurrence_count(), "operand");
    } else {
      require(node.from <= node.to && node.to <= length, "span");
      const bool hole =
          shuffled && node.from == node.to && raw(node.symbol) < grammar.symbol_count();
      require(
          !node.is_word() || hole || (is_word(grammar, node.symbol) && node.to == node.from + 1),
          "word");
    }
    for (const Forest::PackedNode& packed_node : forest.packed_nodes(id))
      require(fits(forest, grammar, node, packed_node), "derivation");
  }
  for (const NodeId root : forest.roots) {
    require(raw(root) < forest.node_count() && forest.node(root).symbol == grammar.start(), "root");
  }
  const bool by_span = grammar.kind() == GrammarKind::cfg;
  require(has_finite_trees(forest, by_span) && !has_cycle_of_auxiliary_nodes(forest, by_span),
          "cycle");
}

}  // namespace troupe::detail::cluster
