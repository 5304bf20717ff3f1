// Lists the trees of a forest that a caller has asked for, one at a time: the first ones in the
// fixed order, or the heaviest.

#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "forest/queries/counter.hpp"
#include "forest/queries/enumerator.hpp"
#include "forest/queries/ranker.hpp"

namespace troupe::detail {

class TreeSelection {
 public:
  /// Up to `most` trees, where 0 is all. `count` is the forest's, or empty if it is unknown. The
  /// references must outlive this. Throws `Error` if no tree is best.
  TreeSelection(const Grammar& grammar, const Forest& forest, std::string_view count,
                std::size_t most, bool best)
      : left_(most == 0 ? SIZE_MAX : most) {
    if (best) {
      ranker_ = std::make_unique<TreeRanker>(grammar, forest);
    } else {
      enumerator_.emplace(grammar, forest,
                          cycles_for(count.empty() ? infinite_count : count, most));
    }
  }

  /// Null after the last. The tree is valid until the next call, and the caller may take its nodes.
  Tree* next() {
    if (left_ == 0) return nullptr;
    --left_;
    return ranker_ ? ranker_->next() : enumerator_->next();
  }
  /// The natural logarithm of that tree's weight, if the trees are the best.
  double log_weight() const { return ranker_->log_weight(); }

 private:
  std::size_t left_;
  std::optional<TreeEnumerator> enumerator_;
  std::unique_ptr<TreeRanker> ranker_;
};

/// The heaviest tree, or if the weights diverge, the first. The forest must have a tree.
inline Tree best_tree(const Grammar& grammar, const Forest& forest) {
  try {
    return *TreeRanker(grammar, forest).next();
  } catch (const DivergenceError&) {
    return *TreeEnumerator(grammar, forest, Cycles::skip).next();
  }
}

}  // namespace troupe::detail
