// SLR(1) lookahead for components: the paper's First, Follow and Next sets, turned round so that
// each word's part of them is made when the word is first met.
#pragma once

#include "agents/lcfrs/normal_form.hpp"
#include "base/containers/graph.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail::lcfrs {

/// What one word of lookahead leaves possible.
class Sight {
 public:
  /// Whether the word can follow `component`.
  bool follows(Label component) const { return any_ || follows_.contains(component); }
  /// Whether the word can come next after an item's dot.
  bool admits(ItemId id) const;

 private:
  friend class Sights;

  const NormalForm* form_ = nullptr;
  bool any_ = false;
  bool end_ = false;
  Bits<Label> begins_;
  Bits<Label> follows_;
};

/// Safe to share between threads.
class Sights {
 public:
  /// Both must outlive this.
  Sights(const NormalForm& form, const Lexicon& lexicon);

  const Sight& at(Token token) const {
    return sights_.get(token, [&] { return make(token); });
  }

 private:
  Sight make(Token token) const;

  const NormalForm& form_;
  const Lexicon& lexicon_;
  Graph<Label> begins_;     // from a label to the components that can begin with it
  Graph<Label> ends_with_;  // from a component to what can stand last in it
  PerToken<Sight> sights_;
};

}  // namespace troupe::detail::lcfrs
