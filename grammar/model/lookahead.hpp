// What one word of lookahead tells: which symbols can begin with it, and which it can follow.
//
// Both sets are worked out when first asked for, since their full tables grow with the square of
// the grammar. Tested in tests/grammar/model/analysis_test.cpp.

#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "grammar/model/analysis.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail {

/// The symbols that may have a tree starting at one token.
class Outlook {
 public:
  /// Whether a tree of `symbol` can begin with the token, or be empty.
  bool admits(Symbol symbol) const {
    return raw(symbol) < nonterminal_count_ ? nonterminals_.contains(symbol)
                                            : any_ || std::ranges::binary_search(words_, symbol);
  }

  /// The admitted nonterminals from 64 times `index` on, a bit each.
  std::uint64_t block(std::size_t index) const { return nonterminals_.block(index); }
  bool admits_all() const { return any_; }
  /// Otherwise the words that are admitted.
  std::span<const Symbol> words() const { return words_; }

 private:
  friend class Lookahead;

  Bits<Symbol> nonterminals_;
  std::size_t nonterminal_count_ = 0;
  std::span<const Symbol> words_;
  bool any_ = false;
};

/// Safe to share between threads.
class Lookahead {
 public:
  /// Both must outlive this.
  Lookahead(const Analysis& analysis, const Lexicon& lexicon);

  const Outlook& at(Token token) const {
    return outlooks_.get(token, [&] { return make_outlook(token); });
  }

  /// For any of several `words`, which are sorted and must outlive the result.
  Outlook among(std::span<const Symbol> words) const;

  /// False only if `token` never follows `nonterminal`. Only right-recursive symbols are tested:
  /// holding their trees back is what keeps right recursion linear.
  bool may_precede(Symbol nonterminal, Token token) const {
    const Component component = recursion_[nonterminal];
    if (component == none<Component> || token == Token::any) return true;
    const Bits<Token>& followers =
        followers_[component].get([&] { return make_followers(component); });
    if (!lexicon_->is_loose() || !is_word(token)) return followers.contains(token);
    return std::ranges::any_of(lexicon_->words_of(token), [&](Symbol word) {
      return followers.contains(lexicon_->token_of(word));
    });
  }

  /// The nonterminals that a rule may wait for right after `token`, whatever stands before that.
  const std::vector<Symbol>& wanted_after(Token token) const {
    return wanted_.get(token, [&] { return make_wanted(token); });
  }

  /// The words that can begin any of `symbols`, sorted.
  std::vector<Symbol> first_words(std::span<const Symbol> symbols) const;

 private:
  Outlook make_outlook(Token token) const;
  Bits<Token> make_followers(Component component) const;
  std::vector<Symbol> make_wanted(Token token) const;
  Bits<Symbol> neighbours_of(const Bits<Symbol>& ended) const;

  const Analysis* analysis_;
  const Lexicon* lexicon_;
  std::size_t nonterminal_count_;
  Graph<Symbol> begins_with_;  // from a nonterminal to what can stand first in its rules
  Graph<Symbol> begins_;       // the reverse
  Graph<Symbol> ends_;         // from a symbol to the nonterminals whose rules it can end
  Graph<Symbol> neighbours_;   // from a symbol to those that stand right after it
  Components<Symbol> endings_;
  Table<Symbol, Component> recursion_;  // a right-recursive nonterminal's place in `endings_`
  Bits<Symbol> nullable_;
  PerToken<Outlook> outlooks_;
  PerToken<std::vector<Symbol>> wanted_;
  Table<Component, Lazy<Bits<Token>>> followers_;
};

}  // namespace troupe::detail
