// The upper graph of GLR-S: an and-or graph that records which tops of the lower, graph-structured
// stack belong to one configuration.
//
// An or-node is all the alternative states of one thread of the cactus stack. A fork, the and-node,
// is a shuffle under way, with an or-node for each operand. A link ties a fork to its controller:
// the level of the lower stack onto which its result will be pushed. Nothing here ever changes, so
// a word shares all that it does not touch.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <span>
#include <vector>

#include "forest/model/forest.hpp"

namespace troupe::detail::glrs {

/// None is a thread that has had no word.
enum class OrNodeId : std::uint32_t {};
enum class ForkId : std::uint32_t {};

template <class T>
using SmallVector = boost::container::small_vector<T, 8>;

struct ControllerLink {
  std::uint32_t base;
  ForkId fork;
};

struct OrNode {
  bool empty() const { return words.empty() && links.empty(); }

  /// Shifted, and not reduced yet. Each begins at its level.
  SmallVector<NodeId> words;
  SmallVector<ControllerLink> links;  ///< sorted by base
};

struct Fork {  // NOLINT(bugprone-exception-escape): a move allocates nothing
  RuleId rule;
  NodeId history;  ///< what comes before its operands' trees in the forest; may be none
  SmallVector<OrNodeId> operands;
};

/// Throws `LimitError` past `limits::shuffle_depth`.
void check_shuffle_depth(std::size_t depth);

class UpperGraph {
 public:
  struct Mark {
    std::size_t or_nodes = 0;
    std::size_t words = 0;
    std::size_t links = 0;
    std::size_t forks = 0;
    std::size_t operands = 0;
  };

  /// A flat or-node is a single configuration, and has only holes for its trees.
  /// Throws `LimitError` past `limits::shuffle_depth`.
  OrNodeId add(const OrNode& or_node, bool flat = false);
  ForkId add(const Fork& fork);

  OrNode operator[](OrNodeId id) const;
  Fork operator[](ForkId id) const;
  RuleId rule(ForkId id) const { return forks_[id].rule; }
  bool is_flat(OrNodeId id) const { return id == none<OrNodeId> || or_nodes_[id].flat; }

  Mark mark() const {
    return {or_nodes_.size(), words_.size(), links_.size(), forks_.size(), operands_.size()};
  }
  void truncate(const Mark& mark);

 private:
  struct Slice {
    std::uint32_t first;
    std::uint32_t size;
  };
  struct StoredOrNode {
    Slice words;
    Slice links;
    std::uint32_t depth;
    bool flat;
  };
  struct StoredFork {
    RuleId rule;
    NodeId history;
    Slice operands;
    std::uint32_t depth;
  };

  template <class T>
  static Slice store(std::vector<T>& all, const SmallVector<T>& some) {
    all.insert(all.end(), some.begin(), some.end());
    return {static_cast<std::uint32_t>(all.size() - some.size()),
            static_cast<std::uint32_t>(some.size())};
  }
  template <class T>
  static SmallVector<T> fetch(const std::vector<T>& all, Slice slice) {
    return SmallVector<T>(all.begin() + slice.first, all.begin() + slice.first + slice.size);
  }

  Table<OrNodeId, StoredOrNode> or_nodes_;
  std::vector<NodeId> words_;
  std::vector<ControllerLink> links_;
  Table<ForkId, StoredFork> forks_;
  std::vector<OrNodeId> operands_;
};

/// Calls `visit` with each range of `items` that have one base.
template <class Item>
// NOLINTNEXTLINE(misc-no-recursion): as deep as its caller
void for_each_base(const SmallVector<Item>& items, auto visit) {
  for (std::size_t first = 0, last = 0; first < items.size(); first = last) {
    while (last < items.size() && items[last].base == items[first].base) ++last;
    visit(std::span(&items[first], last - first));
  }
}

}  // namespace troupe::detail::glrs
