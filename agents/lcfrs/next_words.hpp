// Computes exactly the words that can come next in an LCFRS parse.
//
// The parser matches a later component with the suspended items only at its end, so its stacks can
// outlive the last sentence that begins with their words. This search goes down from the start
// symbol instead, and finds at each level which components are wanted, of which phrases.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "agents/lcfrs/level_builder.hpp"

namespace troupe::detail::lcfrs {

class NextWords {
 public:
  /// Both must outlive it.
  NextWords(const NormalForm& form, LevelBuilder& builder) : form_(form), builder_(builder) {}

  /// At the parser's top level. Sorted.
  const std::vector<Symbol>& next();
  void truncate(std::size_t levels);

 private:
  /// A component, and those that its phrase has before it.
  using Want = std::pair<Label, PhraseId>;

  std::size_t levels() const { return ends_.size() - 1; }
  void add_level();
  void follow(const ActiveItem& active);
  void want_next(ItemId id, PhraseId begun);

  const NormalForm& form_;
  LevelBuilder& builder_;
  std::vector<Want> wants_;  // each level's are sorted
  std::vector<std::size_t> ends_{0};
  std::vector<Symbol> next_;  // of the level that was added last
  bool stale_ = false;        // whether that is gone
  boost::unordered_flat_map<Want, bool> known_;
};

}  // namespace troupe::detail::lcfrs
