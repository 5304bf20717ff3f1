// Random edits of a sentence with gaps, which are empty strings.

#pragma once

#include "tests/support/grammars.hpp"

namespace troupe::testing {

struct RandomEdit {
  enum class Kind { push, pop, put, erase, insert, remove };

  /// Picks an edit that is legal for `words`, keeps them short, and applies it to them.
  RandomEdit(Random& random, Words& words);

  /// As a line for `troupe live`.
  std::string request(std::size_t tag) const;

  Kind kind = Kind::push;
  std::size_t at = 0;
  std::string word;
};

Words before_first_gap(const Words& words);

}  // namespace troupe::testing
