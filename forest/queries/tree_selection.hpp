// The trees of a forest that a user has asked for: the first ones, or the best.

#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "forest/queries/answers.hpp"
#include "forest/queries/enumerator.hpp"
#include "forest/queries/ranker.hpp"

namespace troupe::report {

struct Wish {
  std::size_t most = 10;  ///< 0 for all
  bool best = false;
};

class Selection {
 public:
  /// An `extract` has the trees in place of the forest. The references must outlive this. Throws
  /// `Error` if no tree is best.
  Selection(const detail::Grammar& grammar, const detail::Forest& forest, std::string_view count,
            Wish wish, const std::optional<detail::Extract>& extract = std::nullopt)
      : most_(wish.most), best_(wish.best) {
    if (extract) {
      extract_ = &*extract;
    } else if (wish.best) {
      ranker_.emplace(grammar, forest);
    } else {
      enumerator_.emplace(grammar, forest, detail::cycles_for(count, wish.most));
    }
  }

  /// The next tree, valid until the next call; null after the last.
  const detail::Tree* next() {
    if (most_ != 0 && taken_ == most_) return nullptr;
    if (extract_ != nullptr) {
      if (taken_ == extract_->trees.size()) return nullptr;
      if (best_) log_weights_.push_back(extract_->log_weights.at(taken_));
      return &extract_->trees[taken_++];
    }
    const detail::Tree* const tree = ranker_ ? ranker_->next() : enumerator_->next();
    if (tree == nullptr) return nullptr;
    ++taken_;
    if (ranker_) log_weights_.push_back(ranker_->log_weight());
    return tree;
  }

  bool ranked() const { return best_; }
  std::size_t taken() const { return taken_; }
  /// Of the trees so far, if they are the best.
  const std::vector<double>& log_weights() const { return log_weights_; }

 private:
  std::size_t most_;
  bool best_;
  std::size_t taken_ = 0;
  const detail::Extract* extract_ = nullptr;
  std::optional<detail::Enumerator> enumerator_;
  std::optional<detail::Ranker> ranker_;
  std::vector<double> log_weights_;
};

}  // namespace troupe::report
