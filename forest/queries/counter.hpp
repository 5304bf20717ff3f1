// Counts the trees in a forest, exactly, in one pass over its packed nodes. The counts also lead
// to the tree of any index.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "forest/model/forest.hpp"

namespace troupe::detail {

/// The count of a forest whose roots reach a cycle.
inline constexpr std::string_view infinite_count = "inf";

/// A tree as the index of its root, and that of the packed node which it takes at each node that
/// has several or is deferred, in preorder.
struct TreeChoices {
  std::size_t root = 0;
  std::vector<std::uint32_t> forks = {};
};

class TreeCounter {
 public:
  enum class Use {
    once,   ///< a large count is freed when the nodes above it have theirs
    again,  ///< all counts are kept, so a forest that has grown costs only its new nodes
  };

  explicit TreeCounter(Use use = Use::once);
  TreeCounter(TreeCounter&&) noexcept;
  TreeCounter& operator=(TreeCounter&&) noexcept;
  ~TreeCounter();

  /// The number of trees under the forest's roots, in decimal, or `infinite_count`.
  /// For `Use::again`, the first `unchanged` nodes must be those of the last call.
  std::string count(const Forest& forest, std::size_t unchanged = 0);
  /// For `Use::again`, after a finite count: the tree that `TreeEnumerator` lists at `index`, which
  /// is in decimal and counts from 0. Nothing if there are not so many.
  std::optional<TreeChoices> choices_at(const Forest& forest, std::string_view index);

 private:
  /// A count itself if below 2^63; else a mark, or an index into `large_`.
  using Count = std::uint64_t;
  struct Large;

  void forget_from(std::size_t node);
  void count_below(const Forest& forest, NodeId root);
  Count sum(std::span<const Forest::PackedNode> packed_nodes);
  Count large_sum(std::span<const Forest::PackedNode> packed_nodes);
  void release_parts(const Forest& forest, NodeId id);
  Count count_of(NodeId id) const { return id == none<NodeId> ? 1 : counts_[id]; }

  Use use_;
  Table<NodeId, Count> counts_;
  std::vector<NodeId> todo_;
  std::unique_ptr<Large> large_;
};

}  // namespace troupe::detail
