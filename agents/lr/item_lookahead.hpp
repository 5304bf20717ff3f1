// SLR(1) lookahead: one column of the FIRST and FOLLOW tables, worked out for the token that needs
// it. Tested in tests/agents/lr/table_test.cpp.

#pragma once

#include "grammar/model/lexicon.hpp"
#include "agents/lr/items.hpp"

namespace troupe::detail::lr {

/// What may be done in front of one token. `Token::any` allows everything.
class Horizon {
 public:
  /// Whether what stands after the dot can begin with the token.
  bool opens(Item item) const { return opens_.contains(item); }
  /// Whether a row of symbols can begin with the token.
  bool begins(const Analysis& analysis, std::span<const Symbol> symbols) const;
  /// Whether the token can follow a nonterminal in a sentence.
  bool follows(Symbol nonterminal) const { return follows_.contains(nonterminal); }
  /// Whether the sentence, or an operand of a shuffle, can end here.
  bool ends() const { return ends_; }

 private:
  friend class Follow;

  Bits<Item> opens_;
  Bits<Symbol> follows_;
  std::span<const Symbol> words_;
  bool any_ = false;
  bool ends_ = false;
};

class Follow {
 public:
  /// Both must outlive this.
  Follow(const Items& items, const Lexicon& lexicon);

  Horizon horizon(Token token) const;

 private:
  std::vector<Symbol> open_items(std::span<const Symbol> words, Bits<Item>& opens) const;

  const Items* items_;
  const Lexicon* lexicon_;
  Bits<Symbol> reachable_;     // through rules that have trees
  Graph<Symbol> closers_;      // from a nonterminal to those that can end its rules
  Graph<Symbol> shufflers_;    // from an operand to the left sides of its shuffles
  std::vector<Symbol> goals_;  // the nonterminals that a stack can be for
};

}  // namespace troupe::detail::lr
