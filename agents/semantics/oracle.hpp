// The semantic checks that engines run: a grammar's features, a user's filter, or both. `Oracle`
// binds them to a grammar, and `SemanticChecker` applies them to the derivations of one sentence.
// Tested in tests/agents/semantics/.

#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <tuple>

#include "agents/semantics/unifier.hpp"

namespace troupe::detail {

/// The grammar must outlive it.
class Oracle {
 public:
  /// Throws `Error` for a symbol that is not one of the grammar's nonterminals.
  Oracle(const Language& language, Semantics semantics);

  /// Whether a nonterminal's derivations are checked.
  bool covers(Symbol symbol) const { return unifies_ || covered_.contains(symbol); }
  /// Whether incomplete ones are too. In a feature grammar, only the unifier sees those.
  bool foresees() const { return unifies_ || foresees_; }
  bool unifies() const { return unifies_; }
  /// Whether the user's filter is asked about a nonterminal.
  bool filters(Symbol symbol) const { return covered_.contains(symbol); }

 private:
  friend class SemanticChecker;

  const Language* language_;
  Filter filter_;
  bool foresees_;
  bool unifies_;
  Bits<Symbol> covered_;
  Table<RuleId, std::string> rules_;  // spelled, if covered
  std::vector<Value> words_;
};

/// Null if there is neither a filter nor a feature.
std::unique_ptr<Oracle> make_oracle(const Language& language, Semantics semantics);

/// Asks an oracle, which must outlive it, about one sentence. Safe to share between threads.
class SemanticChecker {
 public:
  /// `tolerance` is that of the `Unifier`.
  explicit SemanticChecker(const Oracle& oracle, std::size_t tolerance = 0);

  const Oracle& oracle() const { return *oracle_; }
  const std::shared_ptr<Values>& values() const { return values_; }

  /// What a filter sees of a token that has matched `word`: its text, if that is a pattern.
  ValueId value_of(Token token, Symbol word);

  /// The value of the rule prefix up to `dot`, which is the list of its children's values; none if
  /// the features reject it. Without features, `dot` needs no rule. What is `undone` by an
  /// anti-message does not count as a rejection.
  ValueId extend(RuleDot dot, ValueId prefix, ValueId child, bool undone = false);
  /// Whether a prefix can go on with the symbol before `dot`.
  bool continues(RuleDot dot, ValueId prefix) {
    return !unifier_ || unifier_->continues(dot, prefix);
  }

  /// Calls `visit` with the `RuleMatch` of each rule for which a backbone rule stands, and which
  /// takes the list `children`.
  template <class Visit>
  void for_each_match(RuleId rule, Span span, ValueId children, bool undone, Visit visit) {
    if (!unifier_) return visit(RuleMatch{rule, {}});
    const std::span<const RuleMatch> matches = unifier_->matches(rule, span, children);
    if (matches.empty() && !undone) reject();
    for (const RuleMatch& match : matches) visit(match);
  }
  /// The value of such a derivation; none if the filter rejects it. Throws `Error` if the filter
  /// throws, and `LimitError` if its values have no end.
  ValueId decide(RuleMatch match, Span span, ValueId children);
  /// Both at once: calls `take` with the rule and the value of each derivation that passes. Returns
  /// whether there is one.
  template <class Take>
  bool derive(RuleId rule, Span span, ValueId children, Take take) {
    bool passed = false;
    for_each_match(rule, span, children, false, [&](RuleMatch match) {
      const ValueId value = decide(match, span, children);
      if (value != none<ValueId>) take(match.rule, value);
      passed = passed || value != none<ValueId>;
    });
    return passed;
  }
  /// The provisional value of an incomplete derivation; none if it is rejected.
  ValueId foresee(RuleId rule, Span span, ValueId children, DerivationExtent extent);
  /// Whether a tree of the start symbol with that value is a parse.
  bool may_be_root(ValueId value, bool provisional = false) {
    return !unifier_ || unifier_->may_be_root(value, provisional);
  }

  /// The rejections since the last call.
  std::uint64_t take_rejected() { return rejected_.exchange(0); }

 private:
  struct Growth {
    std::set<ValueId> values;
    std::size_t bytes = 0;
  };

  ValueId reject() {
    rejected_.fetch_add(1, std::memory_order_relaxed);
    return none<ValueId>;
  }
  std::optional<Value> ask(RuleId rule, Span span, ValueId children, DerivationExtent extent) const;
  void watch_growth(Symbol symbol, Span span, ValueId value);

  const Oracle* oracle_;
  std::shared_ptr<Values> values_ = std::make_shared<Values>();
  std::optional<Unifier> unifier_;
  std::atomic<std::uint64_t> rejected_ = 0;
  std::mutex mutex_;  // for `growth_`
  std::map<std::tuple<Symbol, std::uint32_t, std::uint32_t>, Growth> growth_;
};

/// The value of a token that has matched `word`. `checker` may be null.
inline ValueId word_value(SemanticChecker* checker, Token token, Symbol word) {
  return checker == nullptr ? ValueId{} : checker->value_of(token, word);
}

}  // namespace troupe::detail
