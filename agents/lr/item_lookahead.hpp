// SLR(1) lookahead for one token: the grammar's FIRST and FOLLOW columns, in terms of LR items.
// Tested in tests/agents/lr/table_test.cpp.

#pragma once

#include <span>

#include "agents/lr/items.hpp"
#include "base/containers/compact_set.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::lr {

/// What may be done in front of one token. `Token::any` allows everything.
class ItemLookahead {
 public:
  /// `language` must outlive it.
  ItemLookahead(const Language& language, const Items& items, Token token);

  /// Whether what stands after the dot can begin with the token.
  bool opens(Item item) const { return opens_.contains(item); }
  /// Whether a row of symbols can begin with the token.
  bool begins(const Analysis& analysis, std::span<const Symbol> symbols) const;
  /// Whether the token can follow a nonterminal in a sentence.
  bool follows(Symbol nonterminal) const { return follows_.contains(nonterminal); }
  /// Whether the sentence, or an operand of a shuffle, can end here.
  bool ends() const { return ends_; }
  std::size_t bytes() const { return opens_.bytes() + follows_.bytes(); }

 private:
  CompactSet<Item> opens_;
  CompactSet<Symbol> follows_;
  std::span<const Symbol> words_;
  bool any_;
  bool ends_;
};

}  // namespace troupe::detail::lr
