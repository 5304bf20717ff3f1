// Grammar analysis: which symbols are productive, nullable, cyclic or reachable. Every analysis is
// linear in the grammar's size. Tested in tests/grammar/model/analysis_test.cpp.

#pragma once

#include <map>
#include <span>
#include <vector>

#include "base/containers/bits.hpp"
#include "base/containers/graph.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

class Analysis {
 public:
  /// `grammar` must outlive the analysis.
  explicit Analysis(const Grammar& grammar);

  const Grammar& grammar() const { return *grammar_; }

  /// Whether `symbol` derives some string of words.
  bool productive(Symbol symbol) const { return productive_.contains(symbol); }
  /// Whether engines need the rule: all of its right side is productive, and it is its own backbone
  /// rule.
  bool usable(RuleId rule) const { return usable_.contains(rule); }
  /// Whether `symbol` derives the empty string.
  bool nullable(Symbol symbol) const { return nullable_.contains(symbol); }
  /// Whether `symbol` derives a string that is not empty.
  bool derives_words(Symbol symbol) const { return derives_words_.contains(symbol); }
  /// Whether `symbol` derives itself and nothing else, so that its trees never end.
  bool cyclic(Symbol symbol) const { return cyclic_.contains(symbol); }
  /// The fewest rules that lead from the start symbol to `symbol`; none if it is unreachable.
  std::uint32_t depth(Symbol symbol) const { return depths_[symbol]; }

  /// The symbols that can stand first in a usable rule: up to its first that is not nullable, or
  /// the operands of a shuffle that `may_begin` it.
  std::span<const Symbol> opening(RuleId rule) const;
  /// Whether all that precedes an operand of a shuffle is nullable.
  bool may_begin(RuleId shuffle, std::uint32_t operand) const;
  /// The symbols that can stand last, and all operands of a shuffle.
  std::span<const Symbol> closing(RuleId rule) const;

 private:
  Bits<Symbol> derive(const Lists<Symbol, RuleId>& uses, bool from_words) const;
  void find_words(const Lists<Symbol, RuleId>& uses);
  void find_cycles();
  void find_depths();

  const Grammar* grammar_;
  Bits<Symbol> productive_;
  Bits<Symbol> nullable_;
  Bits<Symbol> derives_words_;
  Bits<Symbol> cyclic_;
  Bits<RuleId> usable_;
  Table<Symbol, std::uint32_t> depths_;
  std::map<RuleId, std::vector<Symbol>> openings_;  // of the shuffles that have an order
};

}  // namespace troupe::detail
