// Adapts a user's semantic filter for the engines. `Oracle` binds the filter to a grammar, and
// `FilterEvaluator` calls it on the derivations of one sentence. Tested in
// tests/agents/semantics/semantics_test.cpp.

#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <tuple>

#include "forest/model/values.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail {

/// A filter fitted to a grammar, which must outlive it.
class Oracle {
 public:
  /// Throws `Error` for a symbol that is not one of the grammar's nonterminals.
  Oracle(const Language& language, Semantics semantics);

  /// Whether the filter is asked about a nonterminal's derivations.
  bool covers(Symbol symbol) const { return covered_.contains(symbol); }
  /// Whether it takes incomplete ones too.
  bool foresees() const { return foresees_; }

 private:
  friend class FilterEvaluator;

  const Language* language_;
  Filter filter_;
  bool foresees_;
  Bits<Symbol> covered_;
  Table<RuleId, std::string> rules_;  // spelled, if covered
  std::vector<Value> words_;
};

/// Null if there is no filter.
std::unique_ptr<Oracle> make_oracle(const Language& language, Semantics semantics);

/// Asks an oracle, which must outlive it, about one sentence. Safe to share between threads.
class FilterEvaluator {
 public:
  /// How much of a derivation is there.
  struct Extent {
    std::size_t children;
    bool open = false;  ///< whether the last of them is incomplete
  };

  explicit FilterEvaluator(const Oracle& oracle) : oracle_(&oracle) {}

  const Oracle& oracle() const { return *oracle_; }
  const std::shared_ptr<Values>& values() const { return values_; }

  /// What a filter sees of a token that has matched `word`: its text, if that is a pattern.
  ValueId value_of(Token token, Symbol word);

  /// The value of a derivation whose children's values are the list `children`; none if it is
  /// rejected. Throws `Error` if the filter throws, and `LimitError` if its values have no end.
  ValueId decide(RuleId rule, std::uint32_t from, std::uint32_t to, ValueId children);
  /// The same for an incomplete derivation.
  ValueId foresee(RuleId rule, std::uint32_t from, std::uint32_t to, ValueId children,
                  Extent extent);

  /// The rejections since the last call.
  std::uint64_t take_rejected() { return rejected_.exchange(0); }

 private:
  struct Growth {
    std::set<ValueId> values;
    std::size_t bytes = 0;
  };

  std::optional<Value> ask(RuleId rule, std::uint32_t from, std::uint32_t to, ValueId children,
                           Extent extent) const;
  void watch_growth(Symbol symbol, std::uint32_t from, std::uint32_t to, ValueId value);

  const Oracle* oracle_;
  std::shared_ptr<Values> values_ = std::make_shared<Values>();
  std::atomic<std::uint64_t> rejected_ = 0;
  std::mutex mutex_;  // for `growth_`
  std::map<std::tuple<Symbol, std::uint32_t, std::uint32_t>, Growth> growth_;
};

}  // namespace troupe::detail
