// The grammar of a language's prefixes, whose trees are the explanations of some words: the partial
// trees that are expanded only as far as those words need.
//
// Each nonterminal has three variants. The complete one has its own rules. The begun one has a
// word, and is expanded up to its last: its rules have complete children, one begun child, and
// pending ones, which are empty and weigh 1. In a shuffle several operands can be begun. Each
// explanation is one tree, so the forest of the words sums them as Stolcke's prefix probabilities
// do (1995). Tested in tests/agents/plans/plans_test.cpp.

#pragma once

#include <memory>

#include "grammar/model/language.hpp"

namespace troupe::detail::plans {

struct PrefixGrammar {
  enum class ZeroWeights { kept, left_out };

  /// `whole` has passed `require_plain_rules`. Throws `LimitError` if the result is too large.
  PrefixGrammar(const Language& whole, ZeroWeights zeros);

  /// For each rule, the one whose weight it has; none if that is 1.
  Table<RuleId, RuleId> rule_origins;
  /// For each nonterminal, the symbol that it is a variant of; none for a group of operands.
  Table<Symbol, Symbol> origins;
  Table<Symbol, bool> is_pending;
  /// It has the same words in the same order, and so takes the other's tokens once those are
  /// without interned texts. Without words, the start symbol is expanded once.
  std::unique_ptr<const Language> language;
};

}  // namespace troupe::detail::plans
