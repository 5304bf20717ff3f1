// The three edits that a parser knows.

#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "base/containers/indexed_list.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail {

struct Edit {
  enum class Kind { insert, replace, remove };

  /// To a parser, or anything with its edits.
  void apply_to(auto& sentence) const {
    switch (kind) {
      case Kind::insert: sentence.insert(at, token); break;
      case Kind::replace: sentence.replace(at, token); break;
      case Kind::remove: sentence.remove(at);
    }
  }

  void apply_to(std::vector<Token>& tokens) const {
    const auto place = tokens.begin() + static_cast<std::ptrdiff_t>(at);
    switch (kind) {
      case Kind::insert: tokens.insert(place, token); break;
      case Kind::replace: *place = token; break;
      case Kind::remove: tokens.erase(place);
    }
  }

  /// To a list that has a `word` for each token.
  template <class Word>
  void apply_to(IndexedList<Word>& words, Word word) const {
    switch (kind) {
      case Kind::insert: words.insert(at, std::move(word)); break;
      case Kind::replace: words.unsummarised(words.at(at)) = std::move(word); break;
      case Kind::remove: words.erase(at);
    }
  }

  std::size_t length_after(std::size_t length) const {
    return length + (kind == Kind::insert ? 1 : 0) - (kind == Kind::remove ? 1 : 0);
  }

  /// The edits that make `tokens` of an empty sentence.
  static std::vector<Edit> making(const std::vector<Token>& tokens) {
    std::vector<Edit> edits(tokens.size());
    for (std::size_t i = 0; i < tokens.size(); ++i) edits[i] = {Kind::insert, i, tokens[i]};
    return edits;
  }

  Kind kind;
  std::size_t at;
  Token token;
};

}  // namespace troupe::detail
