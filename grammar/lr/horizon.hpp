// SLR(1) lookahead: one column of the FIRST and FOLLOW tables, worked out for the token that needs
// it. Tested in tests/grammar/table_test.cpp.

#pragma once

#include "grammar/lookahead.hpp"
#include "grammar/lr/items.hpp"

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
  /// Whether the sentence can end here.
  bool ends() const { return ends_; }

 private:
  friend class Follow;

  Bits<Item> opens_;
  Bits<Symbol> follows_;
  Symbol word_ = none<Symbol>;
  bool any_ = false;
  bool ends_ = false;
};

class Follow {
 public:
  /// Both must outlive this.
  Follow(const Items& items, const Lookahead& lookahead);

  Horizon horizon(Token token) const;

 private:
  std::vector<Symbol> open_items(Symbol word, Bits<Item>& opens) const;

  const Items* items_;
  const Lookahead* lookahead_;
  Bits<Symbol> reachable_;  // through rules that have trees
  Graph<Symbol> closers_;   // from a nonterminal to those that can end its rules
};

}  // namespace troupe::detail::lr
