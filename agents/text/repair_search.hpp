// The search for the repair of one error. agents/text/error_recovery.hpp explains it.

#pragma once

#include <vector>

#include "agents/text/shortest_completion.hpp"
#include "agents/text/word_source.hpp"

namespace troupe::detail::text {

/// How things stood before a word.
struct Checkpoint {
  Prefix prefix;
  std::size_t at;  ///< the end of the word before
  Word word;
};

/// It skips some words, and then assumes some.
struct LocalRepair {
  std::size_t checkpoint;  ///< the index of the one at which it begins
  std::size_t skipped = 0;
  std::vector<Symbol> assumed = {};
};

/// Where a text may end.
enum class Ending { sentence, anywhere };

/// `history` has the words since the last repair, or the latest of them. Its last word is the
/// error. Skipped words are those that `source` gives to a parser that takes everything, but for
/// the first, which is its checkpoint's.
LocalRepair find_repair(PrefixRecognizer& recognizer, const Lazy<ShortestCompletions>& completions,
                        WordSource& source, std::span<const Checkpoint> history, Ending ending);

}  // namespace troupe::detail::text
