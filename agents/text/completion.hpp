// Completion: the words that can stand at the end of a text, which is all that precedes a cursor.
//
// It reads the text as error recovery does, and before each word asks whether the rest is the
// beginning of a word that fits there. Tested in tests/runtime/api/completion_test.cpp.

#pragma once

#include <optional>
#include <vector>

#include "agents/text/tokenizer.hpp"

namespace troupe::detail::text {

struct Completion {
  /// Sorted. A regular expression is among them only if nothing is typed of it.
  std::vector<Symbol> words;
  std::size_t from = 0;            ///< where what is typed of them begins
  std::vector<Symbol> symbols;     ///< the nonterminals that can begin there
  std::vector<Symbol> begun = {};  ///< the regular expressions of which something is typed
};

/// A literal as it is typed. Between white space, that may be with `_` for its own.
std::string spelling(const Language& language, Symbol word, Tokens way);

class Completer {
 public:
  /// The arguments must outlive it. `way` is not `Tokens::all`.
  Completer(const Tokenizer& tokenizer, std::string_view text, Tokens way);
  /// For whole words, whose offsets are their indices.
  Completer(const Tokenizer& tokenizer, std::span<const std::string> words);

  /// Where the name at the end begins. It may be half typed, so it has no say in repairs.
  std::size_t name_start() const { return name_start_; }

  /// From the beginning, in whichever of the next two ways the grammar allows.
  Completion run() const;
  /// Reads from `at`, where the text has `prefix`. Unless it `has_history`, as at the beginning, it
  /// gives nothing at an error that may need earlier words.
  std::optional<Completion> recognize(PrefixRecognizer& recognizer, Prefix prefix, std::size_t at,
                                      bool has_history) const;
  /// For any grammar; it leaves out the words that do not fit. `before` are the tokens up to `at`.
  Completion follow(const std::vector<Token>& before, std::size_t at) const;

  /// Whether, without an error, it gets to where the rest begins a word that fits, or a comment.
  bool reaches_open_word(PrefixRecognizer& recognizer, Prefix prefix, std::size_t at) const;
  /// The same for just the first word from `at`, where the `expected` words fit.
  bool is_open_word(std::size_t at, const std::vector<Symbol>& expected) const;

 private:
  /// The end of the text, as the beginning of some words or as a comment.
  struct Fragment {
    std::size_t from;
    std::vector<Symbol> literals = {};
    std::vector<Symbol> patterns = {};
    bool is_comment = false;
    bool is_open = true;  ///< otherwise it is a whole sign or string, and the cursor is after it
  };
  using Expected = std::function<std::vector<Symbol>()>;

  WordSource source(std::size_t size) const;
  /// The first that begins where `source` has just looked for `word`.
  std::optional<Fragment> fragment(WordSource& source, const Word& word,
                                   const Expected& expected) const;
  std::optional<Fragment> word_fragment(std::size_t at, const std::vector<Symbol>& expected) const;
  bool is_in_comment(std::size_t at, const Word& word) const;
  /// Nothing if the reading goes on after `word`.
  std::optional<Completion> conclude(WordSource& source, const Word& word, bool fits,
                                     const Expected& expected, const Expected& symbols) const;

  const Tokenizer& tokenizer_;
  std::string_view text_;
  Tokens way_ = Tokens::words;
  std::optional<std::span<const std::string>> list_;
  std::size_t size_;
  std::size_t name_start_ = size_;
};

}  // namespace troupe::detail::text
