// The packed forest that every engine produces: all trees of a sentence in at most cubic space.
//
// A node stands for all trees of one symbol over one span, and lists its derivations as choices.
// A choice has at most two parts. Longer right sides hang together through runs: nodes without a
// symbol that stand for several neighbouring children, and never show in a tree.
// Every node has at least one finite tree. Tested in tests/grammar/forest_test.cpp.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "grammar/graph.hpp"
#include "grammar/ids.hpp"

namespace troupe::detail {

enum class NodeId : std::uint32_t {};

class Values;

class Forest {
 public:
  struct Node {
    Symbol symbol;  ///< none for a run
    std::uint32_t from;
    std::uint32_t to;
    ValueId value{};
    std::uint32_t first = 0;  ///< where its choices begin among all choices
    std::uint32_t size = 0;   ///< how many it has; a word has none

    bool is_run() const { return symbol == none<Symbol>; }
    bool is_word() const { return size == 0; }
  };

  struct Choice {
    RuleId rule;                  ///< none in a run
    std::array<NodeId, 2> parts;  ///< from left to right; either may be none
  };

  /// The nodes of the start symbol over the whole sentence, one for each value.
  std::vector<NodeId> roots;
  /// What the nodes' values name; null without a filter.
  std::shared_ptr<const Values> values;

  std::size_t size() const { return nodes_.size(); }
  /// Nodes and choices together.
  std::size_t weight() const { return nodes_.size() + choices_.size(); }
  IdRange<NodeId> ids() const { return nodes_.ids(); }
  const Node& node(NodeId id) const { return nodes_[id]; }
  std::span<const Choice> choices(NodeId id) const {
    return {choices_.data() + nodes_[id].first, nodes_[id].size};
  }

  /// Adds a node without choices.
  NodeId add_node(Symbol symbol, std::uint32_t from, std::uint32_t to, ValueId value = {});
  /// Gives a node all its choices, and puts them in the order in which trees are listed: by rule,
  /// then by where the second part begins, then by the parts' values.
  void set_choices(NodeId id, std::span<const Choice> choices);
  /// Puts the roots in the order in which their trees are listed.
  void sort_roots();

  /// Empties the forest, keeping its storage.
  void clear();
  /// How often it was emptied. While this stays the same, no node changes once it has its choices.
  std::uint64_t generation() const { return generation_; }
  /// Edges from each node to the parts of its choices.
  Graph<NodeId> graph() const;
  /// A forest of `tops` as its roots, and only what they reach.
  Forest below(std::span<const NodeId> tops) const;

 private:
  std::uint64_t fingerprint(NodeId id) const;

  Table<NodeId, Node> nodes_;
  std::vector<Choice> choices_;
  std::uint64_t generation_ = 0;
};

}  // namespace troupe::detail
