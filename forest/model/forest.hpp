// The shared packed parse forest (SPPF) that every engine produces: all trees of a sentence in at
// most cubic space.
//
// A node stands for all trees of one symbol over one span, and lists its derivations as packed
// nodes. A packed node has at most two parts. Longer right sides are binarised with intermediate
// nodes, which have no symbol, stand for several neighbouring children, and never show in a tree.
// Every node has at least one finite tree, unless a source leaves packed nodes out.
//
// A node may be deferred: its packed nodes are not stored, but found by the forest's source
// whenever they are asked for, which may add nodes. Counting, ranking, listing trees and summing
// weights then need memory for the nodes alone. Tested in tests/forest/queries/forest_test.cpp.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/containers/graph.hpp"
#include "base/containers/ids.hpp"
#include "base/containers/prefetch.hpp"
#include "base/limits/metering.hpp"

namespace troupe::detail {

enum class NodeId : std::uint32_t {};

class Values;

/// The words from `from` up to but not including `to`.
struct Span {
  std::uint32_t from;
  std::uint32_t to;
};

/// Symbols of nodes that show in no tree. forest/model/shuffle_tree.hpp explains the first two.
namespace marks {
inline constexpr auto operand = id_at<Symbol>(raw(none<Symbol>) - 1);
inline constexpr auto opening = id_at<Symbol>(raw(none<Symbol>) - 2);
/// An arc of a lattice that has no word.
inline constexpr auto empty_arc = id_at<Symbol>(raw(none<Symbol>) - 3);
}  // namespace marks

constexpr bool is_mark(Symbol symbol) {
  return symbol >= marks::empty_arc && symbol != none<Symbol>;
}

class Forest {
 public:
  struct Node {
    Symbol symbol;  ///< none for an intermediate node
    std::uint32_t from;
    std::uint32_t to;
    ValueId value{};
    /// The index of its first packed node. For a word it is the input index, if it has one: its arc
    /// in a lattice, or in GLR-S its position from 1.
    std::uint32_t first = 0;
    std::uint32_t size = 0;  ///< how many it has; a word has none

    bool is_intermediate() const { return symbol == none<Symbol>; }
    bool is_word() const { return size == 0; }
    /// Intermediate nodes and operand marks. No cycle consists of these alone, so listing trees
    /// need not count them.
    bool is_auxiliary() const { return is_intermediate() || symbol == marks::operand; }
  };

  struct PackedNode {
    RuleId rule;                  ///< none in an intermediate node
    std::array<NodeId, 2> parts;  ///< from left to right; either may be none
  };

  struct Mark {
    std::uint32_t nodes = 0;
    std::uint32_t packed_nodes = 0;
  };

  /// Finds the packed nodes of deferred nodes.
  class PackedNodeSource {
   public:
    PackedNodeSource() = default;
    PackedNodeSource(const PackedNodeSource&) = delete;
    PackedNodeSource& operator=(const PackedNodeSource&) = delete;
    virtual ~PackedNodeSource() = default;

    /// In the order of `set_packed_nodes`. They are valid until the next call.
    virtual std::span<const PackedNode> packed_nodes(NodeId id) = 0;
    /// Whether the node is on a cycle that may be among the packed nodes which it leaves out.
    virtual bool omits_cycle(NodeId id) const = 0;
  };

  /// Null unless nodes are deferred. Such a forest is one of a sentence, and for one thread.
  PackedNodeSource* source = nullptr;
  /// The nodes of the start symbol over the whole sentence, one for each value.
  std::vector<NodeId> roots;
  /// What the nodes' values name; null without a filter or features.
  std::shared_ptr<const Values> values;
  /// For a lattice: the logarithm of each arc's weight. A word's input index is then its arc.
  std::shared_ptr<const std::vector<double>> scores;

  std::size_t node_count() const { return nodes_.size(); }
  /// Nodes and packed nodes together.
  std::size_t size() const { return nodes_.size() + packed_nodes_.size(); }
  /// The memory of its own tables.
  std::size_t bytes() const {
    return heap_bytes(nodes_) + heap_bytes(packed_nodes_) + heap_bytes(roots);
  }
  IdRange<NodeId> ids() const { return nodes_.ids(); }
  const Node& node(NodeId id) const { return nodes_[id]; }
  /// With a source, this invalidates earlier packed nodes and references to nodes.
  std::span<const PackedNode> packed_nodes(NodeId id) const {
    const Node& node = nodes_[id];
    if (is_deferred(id)) [[unlikely]] {
      return source->packed_nodes(id);
    }
    return {packed_nodes_.data() + (node.size == 0 ? 0 : node.first), node.size};
  }
  /// Fetches what was added a little after a node. A walk from left to right jumps about within a
  /// phrase, so the processor does not see that it moves forward through the forest.
  void prefetch_after(NodeId id) const {
    constexpr std::size_t distance = 256;
    const std::size_t node = raw(id) + distance;
    const std::size_t packed_node = std::size_t{nodes_[id].first} + distance;
    if (node < nodes_.size()) prefetch_object(nodes_[id_at<NodeId>(node)]);
    if (packed_node < packed_nodes_.size()) prefetch_object(packed_nodes_[packed_node]);
  }
  bool is_deferred(NodeId id) const { return nodes_[id].first == deferred; }
  /// The logarithm of a word's own weight.
  double score(NodeId word) const { return scores ? (*scores)[nodes_[word].first] : 0; }

  /// Adds a node without packed nodes.
  NodeId add_node(Symbol symbol, std::uint32_t from, std::uint32_t to, ValueId value = {}) {
    return nodes_.add({symbol, from, to, value});
  }
  NodeId add_deferred_node(Symbol symbol, std::uint32_t from, std::uint32_t to, ValueId value) {
    return nodes_.add({symbol, from, to, value, deferred, 1});
  }
  NodeId add_indexed_word(Symbol symbol, std::uint32_t from, std::uint32_t to,
                          std::uint32_t input_index, ValueId value = {}) {
    return nodes_.add({symbol, from, to, value, input_index});
  }
  /// Turns a word into an intermediate node, which is to get packed nodes.
  void make_intermediate(NodeId word) { nodes_[word].symbol = none<Symbol>; }
  void set_span(NodeId id, std::uint32_t from, std::uint32_t to) {
    nodes_[id].from = from;
    nodes_[id].to = to;
  }
  /// Adds a node with its only packed node. The caller sees to `check_room`.
  NodeId add_node(Symbol symbol, std::uint32_t from, std::uint32_t to,
                  const PackedNode& packed_node) {
    packed_nodes_.push_back(packed_node);
    return nodes_.add(
        {symbol, from, to, {}, static_cast<std::uint32_t>(packed_nodes_.size() - 1), 1});
  }
  /// Throws `LimitError` if the forest is past `limits::records`.
  void check_room() const;
  void reserve(std::size_t nodes, std::size_t packed_nodes);
  /// Gives a node all its packed nodes, and puts them in the order in which trees are listed: by
  /// rule, then by where the second part begins, then by the parts' values.
  void set_packed_nodes(NodeId id, std::span<const PackedNode> packed_nodes);
  /// The same for packed nodes that are in order.
  void set_ordered_packed_nodes(NodeId id, std::span<const PackedNode> packed_nodes);
  /// Gives a node the packed nodes of `other`, in place of its own.
  void share_packed_nodes(NodeId id, NodeId other) {
    nodes_[id].first = nodes_[other].first;
    nodes_[id].size = nodes_[other].size;
  }
  /// Puts packed nodes into that order.
  void sort_packed_nodes(std::span<PackedNode> packed_nodes) const;
  /// Puts the roots in the order in which their trees are listed.
  void sort_roots();
  /// Of a node's value, as `Values::fingerprint`.
  std::uint64_t fingerprint(NodeId id) const;

  /// False only if no node has more than one packed node.
  bool may_be_ambiguous() const { return packed_ || source != nullptr; }

  /// Empties the forest, keeping its storage.
  void clear();
  /// At a time when all nodes have their packed nodes.
  Mark mark() const {
    return {static_cast<std::uint32_t>(node_count()),
            static_cast<std::uint32_t>(packed_nodes_.size())};
  }
  /// Drops the roots, and all that was added after `mark`.
  void truncate(Mark mark);
  /// How many leading nodes have stayed as they were since the last call.
  std::size_t take_unchanged() { return std::exchange(unchanged_, node_count()); }
  /// Edges from each node to the parts of its packed nodes.
  Graph<NodeId> graph() const;
  /// A forest of `tops` as its roots, and only what they reach, with nothing deferred.
  /// `sources`, unless null, gets the node that each of its nodes is a copy of.
  Forest below(std::span<const NodeId> tops, std::vector<NodeId>* sources = nullptr) const;

 private:
  static constexpr std::uint32_t deferred = none<std::uint32_t>;

  Table<NodeId, Node> nodes_;
  std::vector<PackedNode> packed_nodes_;
  std::size_t unchanged_ = 0;
  bool packed_ = false;
};

}  // namespace troupe::detail
