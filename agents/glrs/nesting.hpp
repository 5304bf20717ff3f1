// Static analysis of a grammar's shuffles: how they can nest, and which of their operands can
// contain a given word.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/containers/compact_set.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::glrs {

/// A place on the right side of a shuffle.
struct Operand {
  RuleId rule;
  std::uint32_t index;
};

/// Safe to share between threads.
class ShuffleNesting {
 public:
  /// A recursive operand that can begin with some shuffle, and no other between them.
  struct Parent {
    Operand operand;
    Symbol symbol;
    bool may_end;    ///< whether it can end with that shuffle
    bool may_go_on;  ///< whether it can have words after it
  };
  struct Uses {
    CompactSet<Symbol> within;            ///< the symbols that can have the word
    std::vector<Operand> first_operands;  ///< the operands that can begin with it
    bool is_shared = false;               ///< whether two operands of one shuffle can have it
  };

  /// `language` must outlive it.
  explicit ShuffleNesting(const Language& language);

  Symbol symbol(Operand operand) const { return grammar_.right(operand.rule)[operand.index]; }
  /// Whether a symbol derives some words.
  bool derives_words(Symbol symbol) const { return language_.analysis.derives_words(symbol); }
  bool others_nullable(Operand operand) const;
  /// Whether another operand, which does not precede it, derives words.
  bool others_derive_words(Operand operand) const;
  /// Whether an operand can begin with its own shuffle.
  bool is_recursive(Operand operand) const {
    return std::ranges::binary_search(hosts_[operand.rule], operand.index);
  }

  /// The recursive operands of a shuffle.
  std::span<const std::uint32_t> hosts(RuleId rule) const { return hosts_[rule]; }
  const std::vector<Parent>& parents(RuleId rule) const {
    return parents_[rule].get([&] { return find_parents(rule); });
  }
  const Uses& uses(Token word) const {
    return uses_.get(word, [&] { return find_uses(word); });
  }

  /// Some shuffles, and all that their recursive operands can begin with.
  Bits<RuleId> reach(std::span<const RuleId> shuffles) const;

 private:
  /// A rule that can begin with a symbol, and what may come after that.
  struct Lead {
    Symbol left;
    bool nothing;
    bool something;
  };

  void find_recursion(const Graph<Symbol>::Pairs& begins_with);
  void find_leads();
  std::vector<Parent> find_parents(RuleId rule) const;
  Uses find_uses(Token word) const;

  const Language& language_;
  const Grammar& grammar_;
  Graph<Symbol> part_of_;
  Graph<Symbol> begins_;
  Graph<Symbol> begins_with_;  // but for the operands that are not recursive
  Lists<Symbol, Lead> leads_;  // without shuffles
  Lists<Symbol, Operand> places_;
  Lists<RuleId, std::uint32_t> hosts_;
  Table<RuleId, Lazy<std::vector<Parent>>> parents_;
  PerToken<Uses> uses_;
};

}  // namespace troupe::detail::glrs
