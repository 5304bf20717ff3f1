// A sentence as it was given: its text, and where that stands.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/model/lexicon.hpp"
#include "grammar/input/event_log.hpp"
#include "troupe/options.hpp"

namespace troupe::report {

struct Sentence {
  /// "source:line", for messages.
  std::string place() const;
  /// These two throw `LimitError` if the words are too many.
  std::vector<std::string_view> words() const;
  std::vector<detail::Token> tokens() const;
  /// The words with single spaces, fit for a terminal.
  std::string shown() const;

  const detail::Lexicon* lexicon;
  std::string_view source;  ///< must outlive it
  std::size_t line = 0;
  std::string text;
  Tokens way = Tokens::words;
  bool raw = false;                    ///< whether a mistake is shown by its line and column
  std::string expected;                ///< in a suite, what stands before the colon
  std::string fault;                   ///< in a suite, what is wrong with the line, if anything
  std::optional<detail::Trace> trace;  ///< from an event log, in place of the text
};

}  // namespace troupe::report
