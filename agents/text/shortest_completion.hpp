// Finds the fewest words that make a sentence of a viable prefix, by Dijkstra's algorithm over the
// stacks of a `PrefixRecognizer`. Error recovery assumes them where the text gives it no help.

#pragma once

#include <vector>

#include "agents/text/prefix_recognizer.hpp"
#include "grammar/model/shortest_trees.hpp"

namespace troupe::detail::text {

class ShortestCompletions {
 public:
  /// `items` must outlive it.
  explicit ShortestCompletions(const lr::Items& items);

  /// The first `most` of those words. Throws `LimitError` if they are too many for a sentence.
  std::vector<Symbol> of(const PrefixRecognizer& recognizer, Prefix prefix, std::size_t most) const;

 private:
  /// Appends the shortest words for what is left of the rules of `item`, up to `most` in all.
  void spell_rest(lr::Item item, std::size_t most, std::vector<Symbol>& words) const;

  const lr::Items* items_;
  ShortestTrees shortest_;
  /// The fewest words after an item's dot, and by which child; none if a rule ends there.
  Table<lr::Item, std::uint64_t> rests_;
  Table<lr::Item, lr::Item> children_;
};

}  // namespace troupe::detail::text
