// The lexicon, which maps the text of an input word to the grammar's words (terminals) it matches.
//
// Engines see tokens, not texts. Most tokens are one word of the grammar. With regular expressions,
// or if case is ignored, a token may match several, and equal texts are still one token on every
// machine. Tested in tests/grammar/model/lexicon_test.cpp.

#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string_view>

#include "base/concurrency/lazy.hpp"
#include "grammar/model/grammar.hpp"
#include "grammar/model/regular_expression.hpp"

namespace troupe::detail {

/// What stands at a place in the input. From `first_word` on, a token matches some of the grammar's
/// words, and the first are numbered as those are.
enum class Token : std::uint32_t {
  /// Nothing that the grammar can take: the end of the input, or an unknown word.
  nothing,
  /// Not known yet: a word that is still to come, or a gap.
  any,
  first_word,
};

constexpr bool is_word(Token token) { return token >= Token::first_word; }

/// As the members of `GrammarOptions`.
struct WordMatching {
  bool ignore_case = false;
  bool tagged = false;  ///< the grammar must have been built for that
  std::vector<std::string> unknown = {};
};

/// Safe to share between threads.
class Lexicon {
 public:
  /// `grammar` must outlive it. Throws `Error` for a mistake in `matching`.
  Lexicon(const Grammar& grammar, const WordMatching& matching);
  Lexicon(const Lexicon&) = delete;
  Lexicon& operator=(const Lexicon&) = delete;
  ~Lexicon();

  const WordMatching& matching() const { return matching_; }
  bool ignores_case() const { return matching_.ignore_case; }
  /// Whether the grammar names the line end as a word, which raw text then keeps.
  bool has_line_end() const { return has_line_end_; }
  /// Whether a tree's words may be spelled otherwise than the grammar's.
  bool matches_inexactly() const { return inexact_; }
  bool is_tagged() const { return matching_.tagged; }

  Token token_of(std::string_view text) const { return inexact_ ? match(text) : literal(text); }
  /// Whether the grammar has the word, and does not only have a class for it.
  bool knows(std::string_view text) const { return is_word(match_known(text)); }
  /// An input word as a tree shows it, which is without its tag.
  std::string_view shown(std::string_view text) const {
    const std::size_t slash = matching_.tagged ? text.rfind('/') : 0;
    return slash == 0 ? text : text.substr(0, slash);
  }
  Token token_of(Symbol word) const {
    return id_at<Token>(raw(word) - grammar_->nonterminal_count() + raw(Token::first_word));
  }
  /// Sorted. They last as long as the lexicon.
  std::span<const Symbol> words_of(Token token) const {
    return raw(token) < words_.size() ? words_[token] : rare_words(token);
  }
  /// Tokens below this number are dense, and can index a table. Larger ones encode sets of
  /// expressions or interned texts.
  std::size_t size() const { return words_.size(); }
  /// The token for the same grammar words, without the interned text.
  Token without_text(Token token) const;
  /// Whether a token that came from another machine is valid here.
  bool has(Token token) const;

  /// Gives a text that only regular expressions match a token of its own, so that a filter sees it.
  void intern(std::string_view text) const;
  /// Does that for every text from now on.
  void intern_all() const;
  bool interns_texts() const;
  /// The token's text if it is a literal word or an interned text; otherwise empty.
  std::string_view text_of(Token token) const;

  // For the lexer, which finds out by itself what matches.

  /// The texts of the words that are no regular expressions, folded if case is ignored.
  const auto& literals() const { return literals_; }
  /// The indices of the regular expressions that may match a text that begins with `byte`.
  std::span<const std::size_t> patterns_at(char byte) const;
  const RegularExpression& pattern(std::size_t index) const;
  Symbol pattern_word(std::size_t index) const;
  /// The token of a `text` that just the expressions of these rising `indices` match.
  Token token_of(std::span<const std::size_t> indices, std::string_view text) const;
  /// For the token of a literal: one that no regular expression matches, if in this grammar that
  /// can depend on more than the text. Otherwise the same.
  Token without_patterns(Token literal) const { return id_at<Token>(raw(literal) + bare_offset_); }

 private:
  struct Expressions;

  Token literal(std::string_view text) const {
    if (text.size() == 1) return letters_[static_cast<unsigned char>(text[0])];
    const auto found = literals_.find(text);
    return found == literals_.end() ? Token::nothing : found->second;
  }
  void add_literal(std::string_view text, Token token);
  void add_word_class(const std::string& option);
  Token match(std::string_view text) const;
  Token match_known(std::string_view text) const;
  void add_bare_tokens(Lists<Token, Symbol>::Pairs& pairs);
  std::size_t add_overlaps(Lists<Token, Symbol>::Pairs& pairs, std::size_t size);
  Token match_patterns(std::string_view text, bool interning) const;
  Token interned(Token token, std::string_view text, bool interning) const;
  Token mixed(std::span<const std::size_t> indices, std::string_view text) const;
  std::vector<std::size_t> unpack(Token token) const;
  std::span<const Symbol> rare_words(Token token) const;

  const Grammar* grammar_;
  WordMatching matching_;
  bool inexact_;
  bool has_line_end_ = false;
  std::vector<std::pair<RegularExpression, Token>> word_classes_;  // for unknown words
  std::vector<std::unique_ptr<const std::string>> spellings_;      // those that the grammar lacks
  boost::unordered_flat_map<std::string_view, Token> literals_;
  std::array<Token, 256> letters_{};  // the same for texts of one byte
  std::size_t bare_offset_ = 0;
  Lists<Token, Symbol> words_;
  std::unique_ptr<Expressions> patterns_;
};

/// Something for each token, made on first use and then shared between threads.
template <class T>
class PerToken {
 public:
  /// `lexicon` must outlive it.
  explicit PerToken(const Lexicon& lexicon) : lexicon_(&lexicon), common_(lexicon.size()) {}

  template <class Make>
  const T& get(Token token, Make make) const {
    return (raw(token) < common_.size() ? common_[token] : rare(token)).get(make);
  }

 private:
  [[gnu::noinline]] const Lazy<T>& rare(Token token) const {
    token = lexicon_->without_text(token);
    if (raw(token) < common_.size()) return common_[token];
    const std::lock_guard guard(mutex_);
    return rare_[token];
  }

  const Lexicon* lexicon_;
  Table<Token, Lazy<T>> common_;
  mutable std::mutex mutex_;
  mutable std::map<Token, Lazy<T>> rare_;
};

/// The grammar's word nearest to `text`, however far. The `expected` words win a tie.
std::optional<std::string_view> nearest_word(const Grammar& grammar, std::string_view text,
                                             std::span<const Symbol> expected);

}  // namespace troupe::detail
