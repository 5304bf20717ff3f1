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

  /// To a buffer or a session.
  void apply_to(auto& sentence) const {
    switch (kind) {
      case Kind::push: sentence.push(word); break;
      case Kind::pop: sentence.pop(); break;
      case Kind::put: sentence.put(at, word); break;
      case Kind::erase: sentence.erase(at); break;
      case Kind::insert: sentence.insert(at, word); break;
      case Kind::remove: sentence.remove(at);
    }
  }

  Kind kind = Kind::push;
  std::size_t at = 0;
  std::string word;
};

Words before_first_gap(const Words& words);

}  // namespace troupe::testing
