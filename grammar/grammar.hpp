// A context-free grammar as its author wrote it: symbols, rules and where they stand in the file.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/ids.hpp"

namespace troupe::detail {

struct Rule {
  Symbol left;
  std::uint32_t first;   ///< where its right side begins among all right sides
  std::uint32_t length;  ///< of its right side
  std::uint32_t head;    ///< index into its right side; 0 if that is empty
  std::uint32_t line;
  bool weighted;  ///< whether a weight was written
  double weight;
};

/// A rule that the file states again.
struct Repeat {
  RuleId rule;
  std::uint32_t line;
  bool differs;  ///< in weight or head; those of the first statement hold
};

enum class StartOrigin { first_rule, directive, option };

/// Nonterminals are numbered first. Words follow, in sorted order.
/// Immutable; `GrammarBuilder` makes one.
class Grammar {
 public:
  /// The file's name, for messages.
  const std::string& source() const { return source_; }
  Symbol start() const { return start_; }
  StartOrigin start_origin() const { return start_origin_; }

  std::size_t symbol_count() const { return names_.size(); }
  std::size_t nonterminal_count() const { return nonterminal_count_; }
  std::size_t word_count() const { return names_.size() - nonterminal_count_; }
  IdRange<Symbol> nonterminals() const { return {0, nonterminal_count_}; }
  IdRange<Symbol> words() const { return {nonterminal_count_, names_.size()}; }
  bool is_word(Symbol symbol) const { return raw(symbol) >= nonterminal_count_; }
  const std::string& name(Symbol symbol) const { return names_[symbol]; }
  /// The line of a symbol's first rule, or of its first use if it has no rule.
  std::uint32_t line(Symbol symbol) const;

  std::optional<Symbol> find_word(std::string_view text) const;
  std::optional<Symbol> find_nonterminal(std::string_view name) const;

  std::size_t rule_count() const { return rules_.size(); }
  IdRange<RuleId> rules() const { return rules_.ids(); }
  const Rule& rule(RuleId id) const { return rules_[id]; }
  std::span<const Symbol> right(RuleId id) const {
    return {right_sides_.data() + rules_[id].first, rules_[id].length};
  }
  std::span<const RuleId> rules_of(Symbol symbol) const { return rules_of_[symbol]; }
  /// Symbol occurrences in all rules, left sides included.
  std::size_t occurrence_count() const { return rules_.size() + right_sides_.size(); }
  const std::vector<Repeat>& repeats() const { return repeats_; }

  /// A symbol in the grammar's notation: a word has its quotes.
  std::string spell(Symbol symbol) const;
  /// A rule in the grammar's notation, without head or weight.
  std::string spell(RuleId id) const;

 private:
  friend class GrammarBuilder;

  std::string source_;
  Symbol start_{};
  StartOrigin start_origin_ = StartOrigin::first_rule;
  std::size_t nonterminal_count_ = 0;
  Table<Symbol, std::string> names_;
  Table<Symbol, std::uint32_t> first_use_;
  std::vector<Symbol> by_name_;  // nonterminals, sorted
  Table<RuleId, Rule> rules_;
  std::vector<Symbol> right_sides_;
  Lists<Symbol, RuleId> rules_of_;
  std::vector<Repeat> repeats_;
};

}  // namespace troupe::detail
