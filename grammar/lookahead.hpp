// What one word of lookahead tells: which symbols can begin with it, and which it can follow.
//
// Both sets are worked out when first asked for, since their full tables grow with the square of
// the grammar. Tested in tests/grammar/analysis_test.cpp.

#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <span>
#include <string_view>
#include <vector>

#include "grammar/analysis.hpp"
#include "grammar/lazy.hpp"

namespace troupe::detail {

/// What stands at a place in the input. From `first_word` on, a token is one of the grammar's
/// words.
enum class Token : std::uint32_t {
  /// Nothing that the grammar can take: the end of the input, or an unknown word.
  nothing,
  /// Not known yet: a word that is still to come, or a gap.
  any,
  first_word,
};

/// The symbols that may have a tree starting at one token.
class Outlook {
 public:
  /// Whether a tree of `symbol` can begin with the token, or be empty.
  bool admits(Symbol symbol) const {
    return raw(symbol) < nonterminal_count_ ? nonterminals_.contains(symbol)
                                            : symbol == word_ || any_;
  }

  /// The admitted nonterminals from 64 times `index` on, a bit each.
  std::uint64_t block(std::size_t index) const { return nonterminals_.block(index); }
  bool admits_all() const { return any_; }
  /// Otherwise the one word that is admitted, or none.
  Symbol word() const { return word_; }

 private:
  friend class Lookahead;

  Bits<Symbol> nonterminals_;
  std::size_t nonterminal_count_ = 0;
  Symbol word_ = none<Symbol>;
  bool any_ = false;
};

/// Safe to share between threads.
class Lookahead {
 public:
  /// `analysis` must outlive this.
  explicit Lookahead(const Analysis& analysis);

  Token token_of(std::string_view text) const {
    if (text.size() == 1) return letters_[static_cast<unsigned char>(text[0])];
    const auto found = tokens_.find(text);
    return found == tokens_.end() ? Token::nothing : found->second;
  }
  Token token_of(Symbol word) const {
    return id_at<Token>(raw(word) - nonterminal_count_ + raw(Token::first_word));
  }
  static bool is_word(Token token) { return token >= Token::first_word; }
  Symbol word_of(Token token) const {
    return id_at<Symbol>(raw(token) - raw(Token::first_word) + nonterminal_count_);
  }

  const Outlook& at(Token token) const {
    return outlooks_[token].get([&] { return make_outlook(token); });
  }

  /// False only if `token` never follows `nonterminal`. Only right-recursive symbols are tested:
  /// holding their trees back is what keeps right recursion linear.
  bool may_precede(Symbol nonterminal, Token token) const {
    const Component component = recursion_[nonterminal];
    if (component == none<Component> || token == Token::any) return true;
    return followers_[component].get([&] { return make_followers(component); }).contains(token);
  }

  /// The words that can begin any of `symbols`, sorted.
  std::vector<Symbol> first_words(std::span<const Symbol> symbols) const;

 private:
  Outlook make_outlook(Token token) const;
  Bits<Token> make_followers(Component component) const;

  const Analysis* analysis_;
  std::size_t nonterminal_count_;
  Graph<Symbol> begins_with_;  // from a nonterminal to what can stand first in its rules
  Graph<Symbol> begins_;       // the reverse
  Graph<Symbol> ends_;         // from a symbol to the nonterminals whose rules it can end
  Graph<Symbol> neighbours_;   // from a nonterminal to the symbols that stand right after it
  Components<Symbol> endings_;
  Table<Symbol, Component> recursion_;  // a right-recursive nonterminal's place in `endings_`
  Bits<Symbol> nullable_;
  boost::unordered_flat_map<std::string_view, Token> tokens_;
  std::array<Token, 256> letters_{};  // the same for words of one byte
  Table<Token, Lazy<Outlook>> outlooks_;
  Table<Component, Lazy<Bits<Token>>> followers_;
};

}  // namespace troupe::detail
