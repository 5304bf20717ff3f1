// The ways to cut a text into words.

#pragma once

namespace troupe {

/// How a text is cut into words. A grammar's `%skip` takes the place of white space in each.
enum class Tokens {
  words,     ///< at white space
  chars,     ///< into characters; white space counts only where the grammar has it as a word
  lex,       ///< into the longest words that the parser can take, skipping white space
  all,       ///< in every way at once; the engine must take graphs, and run in this process
  declared,  ///< as the grammar's `%tokens` says, and else as `words`
};

}  // namespace troupe
