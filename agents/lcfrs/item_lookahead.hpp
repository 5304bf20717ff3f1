// SLR(1) lookahead for LCFRS items, from the paper's First, Follow and Next sets. The sets are
// indexed by word, and a word's part is computed when the word is first read.
#pragma once

#include <algorithm>
#include <span>

#include "agents/lcfrs/normal_form.hpp"
#include "base/containers/compact_set.hpp"
#include "grammar/model/first_follow.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail::lcfrs {

/// What one word of lookahead leaves possible.
class ItemLookahead {
 public:
  /// Whether the word can come next after an item's dot.
  bool admits(ItemId id) const;
  bool admits_any(std::span<const ItemId> items) const {
    return std::ranges::any_of(items, [&](ItemId id) { return admits(id); });
  }

 private:
  friend class ComponentLookahead;

  const NormalForm* form_ = nullptr;
  bool any_ = false;
  bool end_ = false;
  CompactSet<Label> begins_;
  CompactSet<Label> follows_;
};

/// Safe to share between threads.
class ComponentLookahead {
 public:
  /// Both must outlive this.
  ComponentLookahead(const NormalForm& form, const Lexicon& lexicon);

  const ItemLookahead& at(Token token) const {
    return lookaheads_.get(token, [&] { return make(token); });
  }

 private:
  ItemLookahead make(Token token) const;

  const NormalForm& form_;
  const Lexicon& lexicon_;
  FirstFollow<Label> relations_;
  PerToken<ItemLookahead> lookaheads_;
};

}  // namespace troupe::detail::lcfrs
