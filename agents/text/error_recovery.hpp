// Error recovery, which finds all errors of a text and makes a sentence of it.
//
// At an error it tries to insert, delete or replace one word, there or some words earlier, as in
// Burke and Fisher, "A practical method for LR and LL syntactic error diagnosis and recovery"
// (1987). The repair after which the text goes on furthest wins. If none gets on, it skips words
// and assumes the first words of the shortest completion, as few of both as will do, as in Röhrich,
// "Methods for the automatic construction of error correcting parsers" (1980). That always
// succeeds. Tested in tests/runtime/api/recovery_test.cpp.

#pragma once

#include <vector>

#include "agents/text/shortest_completion.hpp"
#include "agents/text/word_source.hpp"
#include "forest/model/repaired_tree.hpp"

namespace troupe::detail::text {

struct SyntaxError {
  std::optional<std::string_view> word;  ///< nothing at the end
  ViablePrefix prefix;                   ///< its length counts the words of the text before it
};

struct RecoveredText {
  std::vector<std::string_view> words;  ///< of the text, with those that were skipped
  std::vector<Token> tokens;            ///< of the sentence that was made of it
  std::vector<WordEdit> edits;          ///< which make the one of the other, in order
  std::vector<SyntaxError> errors;
};

/// The grammar must have a sentence. Throws `LimitError` if the words are too many.
RecoveredText recover_from_errors(const lr::Automaton& automaton,
                                  const Lazy<ShortestCompletions>& completions, WordSource& source);

}  // namespace troupe::detail::text
