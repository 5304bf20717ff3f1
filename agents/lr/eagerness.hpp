// Computes the point at which the L* parser eagerly reduces each rule: sections 3.4 and 3.5 of
// Linton Miller's thesis, "Flexible Table-Driven Parsing for Natural Language Processing" (1994).
//
// A rule is reduced as soon as that attaches something to a head: right after its head, if a symbol
// stands before that or the rule itself attaches to something; else one symbol later. A cascade of
// such reductions must read a word before it comes round again. So some rules of each
// head-left-recursive loop always wait for that further symbol, and where it may be empty, they
// are not eager at all. Tested in tests/agents/lr/table_test.cpp.

#pragma once

#include <array>

#include "agents/lr/items.hpp"

namespace troupe::detail::lr {

/// Why a rule is less eager than its head asks for.
enum class EagernessLimit : std::uint8_t {
  free,
  delayed,  ///< it closes a head-left-recursive loop
  // The rest reduce in the ordinary way.
  empty_head,
  hidden_loop,  ///< its head leads back to it past symbols that may be empty
  cycle,        ///< it can derive its own left side and nothing else
};

class EagerReductionPoints {
 public:
  /// What the rules of an item have reached at its dot.
  struct Summary {
    RuleId unfinished = none<RuleId>;  ///< one that is eagerly reduced, and lacks a symbol
    RuleId cascading = none<RuleId>;   ///< one for which `cascades` holds
  };

  /// `items` must outlive this.
  explicit EagerReductionPoints(const Items& items);

  EagernessLimit limit(RuleId rule) const { return limits_[rule]; }
  bool ordinary(RuleId rule) const { return limits_[rule] > EagernessLimit::delayed; }
  /// After how many symbols a rule is reduced, given its items' attachment flag. That may be past
  /// its end.
  std::uint32_t point(RuleId rule, bool attaches) const;
  /// Whether a rule is reduced when its symbol number `depth`, from 1, is itself incomplete.
  bool cascades(RuleId rule, std::uint32_t depth, bool attaches) const;
  const Summary& summary(Item item, bool attaches) const {
    return summaries_[item][attaches ? 1 : 0];
  }
  /// Whether the symbol before the dot is the head of some rule, or stands after it.
  bool past_head(Item item) const { return past_head_.contains(item); }
  /// From each nonterminal to those that are both first and head in its rules.
  const Graph<Symbol>& head_corners() const { return head_corners_; }

 private:
  void find_ordinary();
  void break_loops();
  void summarise();

  const Items* items_;
  Table<RuleId, EagernessLimit> limits_;
  Table<Item, std::array<Summary, 2>> summaries_;
  Bits<Item> past_head_;
  Graph<Symbol> head_corners_;
};

}  // namespace troupe::detail::lr
