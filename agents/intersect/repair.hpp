// Error repair: finds the fewest word edits that give a sentence a parse. The grammar is
// intersected with the automaton of the sentence, then of all one edit away, and so on. Tested in
// tests/agents/intersect/intersect_test.cpp.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "agents/engine/engine.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::intersect {

struct Repair {
  /// These three add to `words` and `marked`, from left to right.
  void keep(std::string_view word);
  void remove(std::string_view word);
  void insert(std::string_view word, std::string_view label);

  std::size_t edits = 0;
  std::vector<std::string> words;
  /// The same with `[-deleted-]` and `{+inserted+}` words.
  std::string marked;
  /// Over `words`.
  Tree tree;
  std::shared_ptr<const Values> values;  ///< of the tree, under a filter
};

/// Of equally few edits, it takes those that mend a spelling, and then those with the heaviest
/// tree. `engine` must take graphs. Nothing if more than `most` edits are needed.
std::optional<Repair> repair(const Language& language, const Engine& engine,
                             std::span<const std::string_view> words, std::size_t most);

}  // namespace troupe::detail::intersect
