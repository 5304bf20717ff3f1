// A grammar together with its analyses: what every engine starts from.

#pragma once

#include <utility>

#include "grammar/model/analysis.hpp"
#include "grammar/model/grammar.hpp"
#include "grammar/model/lookahead.hpp"

namespace troupe::detail {

/// Safe to share between threads. Its parts point at each other, so it stays where it is made.
struct Language {
  explicit Language(Grammar rules, const WordMatching& matching = {})
      : grammar(std::move(rules)), lexicon(grammar, matching) {}
  Language(const Language&) = delete;
  Language& operator=(const Language&) = delete;
  ~Language() = default;

  const Grammar grammar;
  const Lexicon lexicon;
  const Analysis analysis{grammar};
  const Lookahead lookahead{analysis, lexicon};
};

}  // namespace troupe::detail
