// Reads a text word by word from some point on, and repairs its errors.
// agents/text/error_recovery.hpp explains how.

#pragma once

#include <vector>

#include "agents/text/repair_search.hpp"

namespace troupe::detail::text {

/// What was done about one error.
struct AppliedRepair {
  Word error;
  ViablePrefix expected;  ///< in its place; the `length` is left 0
  std::size_t undone;     ///< words before the error, which are read again
  Checkpoint from;
  std::vector<Word> skipped = {};
  std::vector<Symbol> assumed = {};
};

class RecoveringReader {
 public:
  /// A repair lies at one of so many words, of which the error is the last.
  static constexpr std::size_t history_length = 256;

  enum class Outcome { word, error, end };

  /// The first three must outlive it. `prefix` is that of the text before `at`.
  RecoveringReader(PrefixRecognizer& recognizer, const Lazy<ShortestCompletions>& completions,
                   WordSource& source, Prefix prefix, std::size_t at)
      : recognizer_(recognizer),
        completions_(completions),
        source_(source),
        prefix_(prefix),
        at_(at) {}

  Prefix prefix() const { return prefix_; }
  std::size_t at() const { return at_; }

  /// It moves on only after a word. An end that comes too early is an error.
  Outcome read();
  /// What that has met.
  const Checkpoint& last() const { return history_.back(); }
  /// Whether a repair would now be the same if it had read the text from the beginning.
  bool has_history() const { return has_repaired_ || history_.size() >= history_length; }
  /// Gets past an error.
  AppliedRepair repair() { return repair(source_, Ending::sentence); }
  /// The same with a view of the text that may end earlier, but not before the error does.
  AppliedRepair repair(WordSource& view, Ending ending);

  /// Has the recogniser free all that neither it nor `others` need.
  void collect_garbage(std::vector<Prefix*> others = {});

 private:
  PrefixRecognizer& recognizer_;
  const Lazy<ShortestCompletions>& completions_;
  WordSource& source_;
  Prefix prefix_;
  std::size_t at_;
  std::vector<Checkpoint> history_;
  bool has_repaired_ = false;
};

}  // namespace troupe::detail::text
