// What is parsed: sentences, the cases of event logs, lattices and patterns.

#pragma once

#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "troupe/grammar.hpp"
#include "troupe/options.hpp"
#include "troupe/time_format.hpp"

namespace troupe {

/// A text or a list of words, and where it comes from: `{.text = "I ran"}`, `{.words = {"I",
/// "ran"}}`.
struct Sentence {
  std::string text = {};
  Tokens tokens = Tokens::declared;     ///< how the text is cut
  std::vector<std::string> words = {};  ///< if there are any, the text is ignored

  std::string source = "<text>";  ///< for messages, with `line`
  std::size_t line = 1;
  /// Whether an error is shown with its column and an excerpt of the text.
  bool show_column = false;
  /// For a case of an event log: its name, and the line of each of its words.
  std::optional<std::string> case_name = {};
  std::vector<std::size_t> event_lines = {};
  /// Whether it is known to be UTF-8 with composed accents. Otherwise a parser makes it so.
  bool normalised = false;
  /// Set by a reader for a line that is past a limit. It has no text then, and this is its failure.
  std::exception_ptr refusal = {};
  /// The text as it was typed, if its accents or line ends were otherwise. The bytes, lines and
  /// columns of trees and errors are in this. A reader sets it, and so does a parser that composes.
  std::string typed = {};
};

/// The words that a parser sees. Throws `LimitError` if they are too many.
std::vector<std::string> words_of(const Grammar& grammar, const Sentence& sentence);

struct InputOptions {
  std::string encoding = {};  ///< if empty, it is detected
  Tokens tokens = Tokens::declared;
  bool whole = false;      ///< whether the file is one sentence
  bool event_logs = true;  ///< whether a file that looks like XES or CSV is read as a log
  /// A CSV's columns, or an XES's keys. Those that are empty are found by their usual names, and
  /// times also by their values.
  std::string case_column = {};
  std::string activity_column = {};
  std::string time_column = {};  ///< "none" keeps the order of the file
  /// A whole file or an event log may take all of the memory, and a line a quarter. Input may be
  /// slow to come, so the timeout is not used.
  Limits limits = {};
  bool keep_blank = false;  ///< whether a blank line is the empty sentence, and is not skipped
  /// For a log. The column that has the dates for times of day, and how times are written.
  std::string date_column = {};
  TimeFormat time_format = {};
  /// A log's classifier, by its name or its keys. If empty, the one that fits the grammar is used.
  std::string classifier = {};
  /// Unless empty, the lifecycle transitions whose events are kept, with commas between them.
  std::string lifecycle = {};
  /// Gets a line, with its place, for each choice that was made in reading a log.
  std::function<void(const std::string&)> on_warning = {};
};

/// Reads a file's sentences, one for each line that is not blank, or the cases of an event log. For
/// one thread at a time. It throws `Error` with the place of a mistake.
class SentenceReader {
 public:
  /// The path "-" is standard input.
  SentenceReader(const Grammar& grammar, const std::string& path, InputOptions options = {});
  SentenceReader(SentenceReader&&) noexcept;
  SentenceReader& operator=(SentenceReader&&) noexcept;
  ~SentenceReader();

  /// Nothing at the end, or if a pipe or a terminal has given no line within `patience`.
  std::optional<Sentence> next(std::chrono::milliseconds patience);
  bool ended() const;

 private:
  struct Data;

  std::unique_ptr<Data> data_;
};

/// All sentences of a file.
std::vector<Sentence> read_sentences(const Grammar& grammar, const std::string& path,
                                     const InputOptions& options = {});

/// A speech recogniser's hypotheses, or any other finite automaton over words.
class Lattice {
 public:
  /// Both read HTK's SLF or OpenFst's text format, and throw `Error`.
  static Lattice load(const std::string& path, const std::string& encoding = {});
  /// The same within limits, as on loading a grammar.
  static Lattice load(const std::string& path, const std::string& encoding, const Limits& limits);
  static Lattice from_text(std::string_view text);

  bool has_scores() const;

 private:
  friend detail::Access;
  struct Data;
  Lattice() = default;

  std::shared_ptr<const Data> data_;
};

/// The sentences that match all of some patterns, in which `?` is any word and `?*` any words.
struct Patterns {
  std::vector<std::string> all;
  bool with_fills = false;  ///< whether `Result::fills` is wanted
};

}  // namespace troupe
