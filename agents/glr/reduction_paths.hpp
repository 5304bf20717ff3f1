// Memoised reduction paths: the paths down the graph-structured stack that a reduction follows,
// found one symbol at a time.
//
// All paths that spell an item's symbols from one level down to another are one `RulePrefix`: an
// intermediate node of the forest, whose packed nodes each join a shorter prefix and one link.
// Prefixes are made when a reduction first needs them, and are kept. So a rule of any length costs
// what a binary one does, and parsing is cubic: this is the ancestor table of J. Kipps, "GLR
// Parsing in Time O(n^3)" (1991).

#pragma once

#include <span>
#include <vector>

#include "agents/glr/stack.hpp"
#include "agents/semantics/oracle.hpp"

namespace troupe::detail::glr {

/// The symbols before an item's dot, over one span. If they are one symbol, this is its own node.
struct RulePrefix {
  NodeId node;
  std::uint32_t from;
};

class ReductionPaths {
 public:
  struct Mark {
    std::size_t places = 0;
    std::size_t prefixes = 0;
  };

  /// These must outlive it.
  ReductionPaths(const GraphStack& stack, Forest& forest) : stack_(stack), forest_(forest) {}

  /// Forgets all paths. `checker` may be null.
  void begin(const lr::Items& items, SemanticChecker* checker);

  /// For a level that has all its vertices, and an item with a symbol before its dot. Valid until
  /// the next call.
  std::span<const RulePrefix> prefixes(lr::Item item, std::uint32_t level);
  /// Makes `prefixes` all that `item` has at `level`. They must not lie in what `prefixes()`
  /// returned.
  void set(lr::Item item, std::uint32_t level, std::span<const RulePrefix> prefixes);

  /// Whether the oracle is asked about the rules of `item`.
  bool is_filtered(lr::Item item) const {
    return checker_ != nullptr && (*items_)[item].left != none<Symbol> &&
           checker_->oracle().covers((*items_)[item].left);
  }
  /// The value of the prefix that joins two parts, of which the first may be none. Only an oracle
  /// tells prefixes of one span apart. None if it rejects this one.
  ValueId joined_value(lr::Item item, NodeId prefix, NodeId last) const {
    if (!is_filtered(item)) return {};
    return checker_->extend(items_->dot(item),
                            prefix == none<NodeId> ? ValueId{} : forest_.node(prefix).value,
                            forest_.node(last).value);
  }

  Mark mark() const { return {places_.size(), prefixes_.size()}; }
  void truncate(const Mark& mark);

 private:
  struct Place {
    lr::Item item;
    std::uint32_t level;
  };

  struct Slice {
    std::uint32_t first;
    std::uint32_t size;
  };

  struct Join {
    std::uint64_t key;  // where the prefix begins, and its value
    Forest::PackedNode packed_node;
  };

  const Slice* find(Place place) const;
  std::span<const RulePrefix> at(const Slice& slice) const {
    return std::span(prefixes_).subspan(slice.first, slice.size);
  }
  void gather_links(Place place);
  bool ask_for_shorter(Place place);
  void build(Place place);

  const GraphStack& stack_;
  Forest& forest_;
  const lr::Items* items_ = nullptr;
  SemanticChecker* checker_ = nullptr;
  boost::unordered_flat_map<std::uint64_t, Slice> known_;
  std::vector<std::uint64_t> places_;  // the keys of `known_`, oldest first
  std::vector<RulePrefix> prefixes_;
  // Scratch.
  std::vector<Place> todo_;
  std::vector<NodeId> lasts_;
  std::vector<Join> joins_;
  std::vector<Forest::PackedNode> packed_nodes_;
  std::vector<RulePrefix> built_;
};

}  // namespace troupe::detail::glr
