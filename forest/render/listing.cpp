#include "forest/render/listing.hpp"

#include <fmt/format.h>

#include <map>
#include <unordered_map>
#include <utility>

#include "base/limits/budget.hpp"
#include "base/text/escape.hpp"
#include "base/text/unicode.hpp"
#include "grammar/features/term_text.hpp"

namespace troupe::detail {

class ForestListing::Builder {
 public:
  Builder(const Labels& labels, const Forest& forest)
      : labels_(labels), grammar_(labels.grammar), forest_(forest) {
    labels_.values = forest.values.get();
  }

  std::vector<Entry> build() && {
    for (const NodeId root : forest_.roots) {
      children_of({none<RuleId>, {root, none<NodeId>}},
                  grammar_.rules_of(grammar_.start()).front());
    }
    // NOLINTNEXTLINE(modernize-loop-convert): the loop adds entries
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      auto derivations = derivations_of(entries_[i].node, entries_[i].rule);
      entries_[i].derivations = std::move(derivations);
    }
    return std::move(entries_);
  }

 private:
  /// Also true of marks and helpers, which are not in the user's rules either.
  bool is_intermediate(NodeId id) const {
    if (id == none<NodeId>) return false;
    const Forest::Node& node = forest_.node(id);
    return node.is_intermediate() || is_mark(node.symbol) || grammar_.is_helper(node.symbol);
  }

  std::string name_of(const Forest::Node& node, RuleId rule) const {
    const std::string span = fmt::format("[{}:{}]", node.from, node.to);
    if (rule != none<RuleId>) return grammar_.name(grammar_.rule(rule).left) + "…" + span;
    if (const features::TermView category = labels_.category(node.value); !category.empty())
      return short_text(category, labels_.atoms()) + span;
    if (!node.is_word()) return grammar_.name(node.symbol) + span;
    if (node.from == node.to && !forest_.scores) return grammar_.spell(node.symbol) + "[…]";
    const std::string_view text =
        labels_.word(node.symbol, forest_.scores ? node.first : node.from);
    return labels_.spelled(node.symbol, text) + span;
  }

  std::vector<Children> derivations_of(NodeId id, RuleId outer) {
    std::vector<Children> derivations;
    for (const Forest::PackedNode& packed_node : forest_.packed_nodes(id)) {
      const RuleId rule = is_intermediate(id) ? outer : packed_node.rule;
      if (is_intermediate(packed_node.parts[0]) && packed_node.parts[1] == none<NodeId> &&
          !forest_.node(packed_node.parts[0]).is_word()) {
        for (const Forest::PackedNode& whole : forest_.packed_nodes(packed_node.parts[0])) {
          derivations.push_back(children_of(whole, rule));
        }
      } else {
        derivations.push_back(children_of(packed_node, rule));
      }
    }
    return derivations;
  }

  Children children_of(const Forest::PackedNode& packed_node, RuleId rule) {
    Children children;
    for (std::vector<NodeId> todo{packed_node.parts[1], packed_node.parts[0]}; !todo.empty();) {
      const NodeId part = todo.back();
      poll_budget();
      todo.pop_back();
      if (is_intermediate(part) && forest_.node(part).size == 1) {
        const auto& inner = forest_.packed_nodes(part).front().parts;
        todo.insert(todo.end(), inner.rbegin(), inner.rend());
      } else if (part != none<NodeId> && !(is_intermediate(part) && forest_.node(part).is_word())) {
        children.push_back(entry_for(part, is_intermediate(part) ? rule : none<RuleId>));
      }
    }
    return children;
  }

  std::size_t entry_for(NodeId id, RuleId rule) {
    const auto [found, fresh] = known_.try_emplace({id, rule}, entries_.size());
    if (!fresh) return found->second;
    std::string name = name_of(forest_.node(id), rule);
    if (const std::size_t use = ++uses_[name]; use > 1 && !name.ends_with("[…]"))
      name += fmt::format("/{}", use);
    entries_.push_back({id, rule, std::move(name), {}});
    return found->second;
  }

  Labels labels_;
  const Grammar& grammar_;
  const Forest& forest_;
  std::vector<Entry> entries_;
  std::map<std::pair<NodeId, RuleId>, std::size_t> known_;
  std::unordered_map<std::string, std::size_t> uses_;
};

ForestListing::ForestListing(const Labels& labels, const Forest& forest)
    : entries_(Builder(labels, forest).build()) {}

std::string ForestListing::text() const {
  std::string text;
  for (const Entry& entry : entries_) {
    for (const Children& children : entry.derivations) {
      poll_budget(1 + children.size());
      text += visible(entry.name) + " ->";
      for (const std::size_t child : children) text += ' ' + visible(entries_[child].name);
      text += '\n';
    }
  }
  return text;
}

std::string ForestListing::dot(std::string_view title) const {
  std::string text = fmt::format(
      "digraph forest {{\n  label={}; labelloc=t; ordering=out; fontname=sans; ranksep=0.35;\n"
      "  node [shape=box, style=rounded, fontname=sans, height=0.3];\n  edge [arrowsize=0.6];\n",
      dot_string(title));
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    const bool ambiguous = entry.derivations.size() > 1;
    text += fmt::format("  n{} [label={}{}{}];\n", i, dot_string(entry.name),
                        entry.derivations.empty() ? ", shape=plaintext" : "",
                        ambiguous ? R"(, style="rounded,filled", fillcolor="#ffe2a8")" : "");
    for (std::size_t k = 0; k < entry.derivations.size(); ++k) {
      poll_budget(1 + entry.derivations[k].size());
      const std::string parent = ambiguous ? fmt::format("n{}_{}", i, k) : fmt::format("n{}", i);
      if (ambiguous) {
        text += fmt::format("  {0} [shape=point, height=0.1];\n  n{1} -> {0} [arrowhead=none];\n",
                            parent, i);
      }
      for (const std::size_t child : entry.derivations[k]) {
        text += fmt::format("  {} -> n{};\n", parent, child);
      }
    }
  }
  return text + "}\n";
}

}  // namespace troupe::detail
