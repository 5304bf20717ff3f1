// The sentences of a run, from `--text`, files or standard input, and how the output names each.

#pragma once

#include <chrono>
#include <optional>

#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"

namespace troupe::cli {

class Sentences {
 public:
  /// Throws `Error` at once if one of the files cannot be opened.
  Sentences(const Settings& settings, Grammar grammar, InputOptions options, Console& console);

  /// The next sentence; nothing at the end, or if none has come after `patience`.
  std::optional<Sentence> next(std::chrono::milliseconds patience);
  bool ended() const { return ended_; }

 private:
  const std::vector<std::string>& texts_;
  Grammar grammar_;
  InputOptions options_;
  std::vector<std::string> paths_;
  std::optional<SentenceReader> reader_;
  std::size_t texts_taken_ = 0;
  std::size_t paths_taken_ = 0;
  bool ended_ = false;
};

/// For a command that needs them all at once. Throws `MemoryError` past a quarter of the limit.
std::vector<Sentence> all_sentences(const Settings& settings, const Grammar& grammar,
                                    Console& console);

/// "source:line", for messages.
std::string place_of(const Sentence& sentence);
/// The words on one line, fit for a terminal.
std::string title_of(const Grammar& grammar, const Sentence& sentence);
/// The same for a sentence that was parsed.
std::string title_of(const Result& result);
/// The fields that say which sentence a line of JSON is about.
Json json_head(const Grammar& grammar, const Sentence& sentence);

}  // namespace troupe::cli
