// The lexer, which finds the words of a text one after the other.
//
// With `Tokens::lex` it takes the longest word that the parser can take. It asks the parser only
// where there is a choice, so most texts need no parser. Tested in
// tests/agents/text/tokenizer_test.cpp.

#pragma once

#include <string_view>
#include <vector>

#include "grammar/lexer/lexer_tables.hpp"

namespace troupe::detail {

/// A word by its bytes in a text. The end of the text has none, and `Token::nothing`, which an
/// unknown word has too.
struct Word {
  bool is_end() const { return start == end; }

  std::size_t start;
  std::size_t end;
  Token token;
};

/// What a parser can take after the words so far.
class Expectation {
 public:
  Expectation() = default;
  Expectation(const Expectation&) = default;
  Expectation& operator=(const Expectation&) = delete;
  virtual ~Expectation() = default;

  /// `Token::nothing` stands for the end. One that knows nothing takes everything.
  virtual bool takes(Token /*token*/) { return true; }
};

class Lexer {
 public:
  /// `tables` and `text` must outlive it. `Tokens::all` is as `Tokens::lex` for `next`.
  Lexer(const LexerTables& tables, std::string_view text, Tokens way)
      : tables_(tables), lexicon_(tables.lexicon()), text_(text), way_(way) {}

  /// The first word from the byte `at` on.
  Word next(std::size_t at, Expectation& parser);
  /// Adds every word that can be the first from there and that `parser` takes, of any length.
  /// Returns whether the text can end there instead.
  bool all_next(std::size_t at, Expectation& parser, std::vector<Word>& words);

  /// From now on it notes where `next` looks for a word or for something to skip. Each of the next
  /// two is about the calls since either was last called.
  void record_visits() { records_ = true; }
  /// Those places, sorted.
  std::vector<std::size_t> take_visits();
  /// The offset from which on no byte has affected the words that were found. It is the text's size
  /// plus 1 if the end of the text has.
  std::size_t take_reach();

 private:
  struct Match {
    int priority;
    std::size_t size;
    const LexerTables::Literal* literal;  // or else
    std::size_t pattern;
  };

  void visit(std::size_t at) {
    if (records_ && (visits_.empty() || visits_.back() != at)) [[unlikely]]
      visits_.push_back(at);
  }
  Word find_next(std::size_t at, Expectation& parser);
  Word next_between_spaces(std::size_t at);
  Word next_character(std::size_t at);
  Word next_longest(std::size_t from, Expectation& parser);
  Word sole_word(std::size_t at);
  std::optional<Word> word_instead_of(const LexerTables::Skipped& skipped, std::size_t at,
                                      Expectation& parser);
  Word choose(std::size_t at, Expectation& parser);
  /// The bytes to skip at `at`. Unless the grammar says otherwise, that is one space.
  LexerTables::Skipped skip_at(std::size_t at);
  void note_spaces(std::size_t at, std::size_t size);
  void find_matches(std::size_t at, Expectation& parser);
  void drop_reserved(std::size_t at);
  /// Makes `options_` of `matches_`, the best first.
  void rank_matches(std::size_t at, std::size_t least_size, int least_priority);
  void add_all_at(std::size_t at, Expectation& parser, std::vector<Word>& words);
  Word word_at(std::size_t at, std::size_t size) const {
    return {at, at + size, lexicon_.token_of(text_.substr(at, size))};
  }

  const LexerTables& tables_;
  const Lexicon& lexicon_;
  std::string_view text_;
  Tokens way_;
  bool interns_texts_ = lexicon_.interns_texts();
  LexerTables::Failures failures_ = tables_.no_failures();
  std::vector<Match> matches_;
  std::vector<std::size_t> indices_;
  std::vector<Word> options_;
  /// The places that were skipped before this word and may begin one, with the bytes that it needs.
  std::vector<std::pair<std::size_t, std::size_t>> spaces_;
  /// The expressions that have matched much text in vain, and so are tried only where they fit.
  std::vector<bool> costly_;
  std::size_t rematched_ = 0;  // bytes
  bool records_ = false;
  std::vector<std::size_t> visits_;
  std::size_t furthest_ = 0;  // end of a word
};

}  // namespace troupe::detail
