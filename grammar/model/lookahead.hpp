// One word of lookahead for a grammar: which symbols can begin with a token, and which it can
// follow.
//
// It keeps the rows and columns of `FirstFollow` that the parsers have asked for. Tested in
// tests/grammar/model/analysis_test.cpp.

#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "base/containers/compact_set.hpp"
#include "grammar/model/analysis.hpp"
#include "grammar/model/first_follow.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail {

/// The symbols that may have a tree starting at one token.
class LookaheadSet {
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

  CompactSet<Symbol> nonterminals_;
  std::size_t nonterminal_count_ = 0;
  std::span<const Symbol> words_;
  bool any_ = false;
};

/// Safe to share between threads.
class Lookahead {
 public:
  /// Both must outlive this.
  Lookahead(const Analysis& analysis, const Lexicon& lexicon);

  const FirstFollow<Symbol>& relations() const { return relations_; }

  const LookaheadSet& at(Token token) const {
    return sets_.get(token, [&] { return make_set(token); });
  }

  /// For any of several `words`, which are sorted and must outlive the result.
  LookaheadSet among(std::span<const Symbol> words) const;

  /// False only if `token` never follows `nonterminal`. Only right-recursive symbols are tested:
  /// holding their trees back is what keeps right recursion linear.
  bool may_precede(Symbol nonterminal, Token token) const {
    const Symbol cycle = recursion_[nonterminal];
    if (cycle == none<Symbol> || token == Token::any) return true;
    const CompactSet<Token>& followers =
        followers_[cycle].get([&] { return make_followers(cycle); });
    if (!lexicon_->matches_inexactly() || !is_word(token)) return followers.contains(token);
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
  /// The same for nonterminals, which include those among `symbols`.
  std::vector<Symbol> first_nonterminals(std::span<const Symbol> symbols) const;

 private:
  LookaheadSet make_set(Token token) const;
  CompactSet<Token> make_followers(Symbol nonterminal) const;
  std::vector<Symbol> make_wanted(Token token) const;

  const Grammar* grammar_;
  const Lexicon* lexicon_;
  FirstFollow<Symbol> relations_;
  /// For a right-recursive nonterminal, the one that stands for all on its cycle.
  Table<Symbol, Symbol> recursion_;
  Bits<Symbol> nullable_;
  PerToken<LookaheadSet> sets_;
  PerToken<std::vector<Symbol>> wanted_;
  Table<Symbol, Lazy<CompactSet<Token>>> followers_;
};

}  // namespace troupe::detail
