// Gives the words of a text or of a list alike, so that error recovery need not tell them apart.

#pragma once

#include <fmt/format.h>

#include <optional>
#include <span>
#include <string>

#include "agents/text/prefix_recognizer.hpp"
#include "base/limits/limits.hpp"
#include "grammar/lexer/lexer.hpp"

namespace troupe::detail::text {

class WordSource {
 public:
  /// The arguments must outlive it.
  WordSource(const LexerTables& tables, std::string_view text, Tokens way)
      : lexicon_(tables.lexicon()), text_(text), lexer_(std::in_place, tables, text, way) {}
  /// A word of a list has its index as its `start`, and one more as its `end`.
  WordSource(const Lexicon& lexicon, std::span<const std::string> list)
      : lexicon_(lexicon), list_(list) {}

  Word next(std::size_t at, Expectation& parser) {
    if (lexer_) return lexer_->next(at, parser);
    poll_budget();
    if (at == list_.size()) return {at, at, Token::nothing};
    return {at, at + 1, lexicon_.token_of(list_[at])};
  }
  std::string_view text_of(const Word& word) const {
    return lexer_ ? text_.substr(word.start, word.end - word.start) : list_[word.start];
  }

  /// These three are as the lexer's, and only for a text.
  void record_visits() { lexer_->record_visits(); }
  std::vector<std::size_t> take_visits() { return lexer_->take_visits(); }
  std::size_t take_reach() { return lexer_->take_reach(); }

 private:
  const Lexicon& lexicon_;
  std::string_view text_;
  std::optional<Lexer> lexer_;
  std::span<const std::string> list_;
};

/// Throws `LimitError` if a sentence of `words` words can take no more.
inline void check_length(std::size_t words) {
  if (words >= limits::words) [[unlikely]]
    throw LimitError(fmt::format("the sentence is past the limit of {} words", limits::words));
}

}  // namespace troupe::detail::text
