// A grammar together with its analyses: what every engine starts from.

#pragma once

#include <utility>

#include "grammar/analysis.hpp"
#include "grammar/grammar.hpp"
#include "grammar/lookahead.hpp"

namespace troupe::detail {

/// Safe to share between threads. Its parts point at each other, so it stays where it is made.
struct Language {
  explicit Language(Grammar rules) : grammar(std::move(rules)) {}
  Language(const Language&) = delete;
  Language& operator=(const Language&) = delete;
  ~Language() = default;

  /// Throws `LimitError` if the words are too many for a sentence.
  std::vector<Token> tokens_of(std::string_view text) const;

  const Grammar grammar;
  const Analysis analysis{grammar};
  const Lookahead lookahead{analysis};
};

}  // namespace troupe::detail
