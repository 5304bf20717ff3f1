// The sentences of a run, from `--text`, files or standard input.

#pragma once

#include <chrono>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/text/line_reader.hpp"
#include "runtime/cli/settings.hpp"

namespace troupe::cli {

struct Sentence {
  std::string_view source;  ///< lives as long as the `Sentences`
  std::size_t line = 0;
  std::string text;
  std::string expected;  ///< in a suite, what stands before the colon
  std::string fault;     ///< in a suite, what is wrong with the line, if anything

  /// "source:line", for messages.
  std::string place() const;
  std::vector<std::string_view> words() const;
  /// The words with single spaces, fit for a terminal.
  std::string shown() const;
};

class Sentences {
 public:
  enum class Kind { plain, suite };

  /// Throws `Error` at once if one of the files cannot be opened.
  Sentences(const Settings& settings, Kind kind);

  /// The next sentence; nothing at the end, or if none has come after `patience`.
  std::optional<Sentence> next(std::chrono::milliseconds patience);
  bool ended() const { return ended_; }

 private:
  static bool read_expectation(Sentence& sentence);

  const Settings& settings_;
  Kind kind_;
  std::vector<std::string> paths_;
  std::deque<std::string> names_;
  std::optional<detail::LineReader> lines_;
  std::size_t texts_taken_ = 0;
  bool ended_ = false;
};

}  // namespace troupe::cli
