// The sentences of a run, from `--text`, files or standard input.

#pragma once

#include <chrono>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/line_reader.hpp"
#include "apps/cli/settings.hpp"
#include "runtime/api/sentence.hpp"

namespace troupe::cli {

using report::Sentence;

class Sentences {
 public:
  enum class Kind { plain, suite };

  /// Throws `Error` at once if one of the files cannot be opened.
  Sentences(const Settings& settings, const detail::Lexicon& lexicon, Kind kind);

  /// The next sentence; nothing at the end, or if none has come after `patience`.
  std::optional<Sentence> next(std::chrono::milliseconds patience);
  bool ended() const { return ended_; }

 private:
  Sentence make(std::string_view source, std::size_t line, std::string text) const;
  std::optional<Sentence> read_line();
  Sentence take_trace();
  static bool read_expectation(Sentence& sentence);

  const Settings& settings_;
  const detail::Lexicon& lexicon_;
  Kind kind_;
  std::vector<std::string> paths_;
  std::deque<std::string> names_;
  std::optional<detail::LineReader> lines_;
  bool may_be_log_ = false;
  std::deque<detail::Trace> traces_;
  std::size_t texts_taken_ = 0;
  bool ended_ = false;
};

}  // namespace troupe::cli
