#include "forest/queries/first_path.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail {
namespace {

/// After so many nodes of one repeat, the rest may be long.
constexpr std::size_t short_repeat = 16;

struct FirstDerivation {
  FirstDerivation(const Forest& forest, NodeId id) {
    poll_budget();
    for (NodeId rest = id; rest == id || forest.node(rest).is_intermediate();) {
      const Forest::PackedNode first = forest.packed_nodes(rest).front();
      if (rest == id) rule = first.rule;
      if (first.parts[1] != none<NodeId>) children.push_back(first.parts[1]);
      if ((rest = first.parts[0]) == none<NodeId>) break;
      if (!forest.node(rest).is_intermediate()) children.push_back(rest);
    }
    std::ranges::reverse(children);
  }

  bool hides(const Grammar& grammar, std::size_t child) const {
    return std::ranges::binary_search(grammar.shape(rule).hidden, child);
  }
  bool is_inlined(const Grammar& grammar) const {
    return grammar.is_helper(grammar.rule(rule).left) || grammar.shape(rule).inlined;
  }

  RuleId rule = none<RuleId>;
  std::vector<NodeId> children;
};

bool shows_one_child(const Grammar& grammar, const Forest& forest, const FirstDerivation& parent) {
  std::vector<NodeId> todo;
  const auto open = [&](const FirstDerivation& derivation) {
    for (std::size_t i = 0; i < derivation.children.size(); ++i) {
      if (!derivation.hides(grammar, i)) todo.push_back(derivation.children[i]);
    }
  };
  std::size_t shown = 0;
  for (open(parent); !todo.empty() && shown < 2;) {
    const NodeId id = todo.back();
    todo.pop_back();
    const auto child =
        forest.node(id).is_word() ? std::nullopt : std::optional(FirstDerivation(forest, id));
    if (child && child->is_inlined(grammar)) {
      open(*child);
    } else {
      ++shown;
    }
  }
  return shown == 1;
}

}  // namespace

Tree first_path(const Grammar& grammar, const Forest& forest, std::size_t word,
                const std::function<NodeId(NodeId)>& shorten) {
  Tree path;
  const auto add = [&](NodeId id, RuleId rule) {
    path.push_back(tree_node(forest, id, rule, static_cast<std::uint32_t>(path.size())));
  };
  NodeId id = forest.roots.front();
  for (std::size_t repeats = 0; !forest.node(id).is_word();) {
    const FirstDerivation derivation(forest, id);
    const bool inlined = id != forest.roots.front() && derivation.is_inlined(grammar);
    if (!inlined && !(grammar.shape(derivation.rule).inline_single &&
                      shows_one_child(grammar, forest, derivation)))
      add(id, derivation.rule);
    std::size_t index = 0;
    while (forest.node(derivation.children[index]).to <= word) ++index;
    if (derivation.hides(grammar, index)) return path;
    const Symbol symbol = forest.node(id).symbol;
    id = derivation.children[index];
    repeats = grammar.is_helper(symbol) && forest.node(id).symbol == symbol ? repeats + 1 : 0;
    if (repeats == short_repeat) id = shorten(id);
  }
  add(id, none<RuleId>);
  return path;
}

}  // namespace troupe::detail
