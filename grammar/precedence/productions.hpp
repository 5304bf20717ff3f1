// A grammar's rules as the productions that precedence is decided on, each with its level.
//
// Groups and repeats must behave as though they were written out in their rules. So each use of a
// helper gets a copy that knows what follows it there, and a rule whose operator is a choice, as in
// `E ('+' | '*') E`, becomes one production for each level.

#pragma once

#include <boost/dynamic_bitset.hpp>
#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "grammar/model/analysis.hpp"

namespace troupe::detail::precedence {

/// Words by their `Productions::bit`. The first bit stands for all words that are not told apart,
/// and for the end of the input. The last one stands for no word at all.
using WordSet = boost::dynamic_bitset<>;

struct Production {
  Symbol left;
  std::vector<Symbol> right;
  RuleId origin;
  std::uint32_t level = 0;
};

class Productions {
 public:
  enum class Words { operators, all };

  /// A nonterminal, or one use of a helper.
  struct Use {
    Symbol origin;
    RuleId owner = none<RuleId>;  ///< the written rule that a helper stands in
    WordSet rest = {};            ///< for a helper, how the rest of that rule can begin
    std::vector<std::uint32_t> productions = {};
  };

  /// `analysis` must outlive it. Its sets tell `words` apart.
  Productions(const Analysis& analysis, Words words);

  const Grammar& grammar() const { return analysis_.grammar(); }
  const std::vector<Production>& all() const { return productions_; }
  /// The grammar's own symbols keep their numbers, and the uses of helpers follow.
  std::size_t symbol_count() const { return uses_.size(); }
  const Use& operator[](Symbol symbol) const { return uses_[symbol]; }
  bool is_word(Symbol symbol) const { return grammar().is_word(uses_[symbol].origin); }

  std::size_t bit(Symbol word) const { return bits_[word]; }
  std::size_t empty_bit() const { return words_.size(); }
  Symbol word_at(std::size_t bit) const { return words_[bit]; }
  std::uint32_t level_at(std::size_t bit) const { return bit == 0 ? 0 : levels_[words_[bit]]; }
  WordSet no_words() const { return WordSet(empty_bit() + 1); }

  /// The FIRST set of a symbol.
  const WordSet& first(Symbol symbol) const { return firsts_[symbol]; }
  /// How each end of `symbols` can begin, from all of them down to none, when `after` follows.
  std::vector<WordSet> suffix_firsts(std::span<const Symbol> symbols, const WordSet& after) const;
  /// The same where nothing follows.
  std::vector<WordSet> suffix_firsts(std::span<const Symbol> symbols) const {
    return suffix_firsts(symbols, no_words().set(empty_bit()));
  }

 private:
  /// A use of a helper whose productions are still to be made.
  struct Pending {
    Symbol symbol;
    std::uint32_t level;     // that its rules have unless their own words give one
    std::uint32_t selected;  // none, or the only level whose alternatives it has
  };

  void find_levels();
  void find_firsts();
  bool is_operator_choice(Symbol symbol) const;
  std::uint32_t level_of(RuleId rule) const;
  std::vector<std::uint32_t> levels_of(Symbol symbol) const;
  void add_rule(RuleId rule, Symbol left, std::uint32_t inherited);
  Symbol use_of(Use use, std::uint32_t level, std::uint32_t selected);

  const Analysis& analysis_;
  std::vector<Production> productions_;
  std::size_t occurrences_ = 0;
  Table<Symbol, Use> uses_;
  Table<Symbol, std::uint32_t> levels_;
  Table<Symbol, std::size_t> bits_;
  std::vector<Symbol> words_{none<Symbol>};
  Table<Symbol, WordSet> firsts_;
  std::vector<Pending> pending_;
  std::map<std::tuple<Symbol, RuleId, WordSet, std::uint32_t, std::uint32_t>, Symbol> known_uses_;
};

/// Throws the `LimitError` for a grammar that is too large for its precedence to be worked out.
[[noreturn]] void refuse_size(const Grammar& grammar, std::size_t limit, std::string_view things);

}  // namespace troupe::detail::precedence
