#include "agents/semantics/oracle.hpp"

#include <fmt/format.h>

#include <boost/container/small_vector.hpp>
#include <exception>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

Oracle::Oracle(const Language& language, Semantics semantics)
    : language_(&language),
      filter_(std::move(semantics.filter)),
      foresees_(semantics.foresees),
      unifies_(language.grammar.features() != nullptr),
      covered_(language.grammar.nonterminal_count()),
      rules_(language.grammar.rule_count()) {
  if (!filter_) return;
  const Grammar& grammar = language.grammar;
  const Grammar& written = grammar.written();
  Bits<Symbol> named(written.nonterminal_count());
  for (const std::string& name : semantics.symbols) {
    if (!written.find_nonterminal(name)) {
      throw Error(fmt::format("the filter is for {}, which is no nonterminal of {}", quote(name),
                              grammar.source()));
    }
    for (const Symbol symbol : written.nonterminals_named(name)) named.insert(symbol);
  }
  for (const Symbol symbol : grammar.nonterminals()) {
    if (named.contains(grammar.origin(symbol))) covered_.insert(symbol);
  }
  for (const RuleId rule : grammar.rules()) {
    if (semantics.symbols.empty()) covered_.insert(grammar.rule(rule).left);
    if (filters(grammar.rule(rule).left)) rules_[rule] = written.spell(grammar.origin(rule));
  }
  for (const Symbol word : grammar.words()) words_.emplace_back(grammar.name(word));
}

std::unique_ptr<Oracle> make_oracle(const Language& language, Semantics semantics) {
  if (!semantics.filter && language.grammar.features() == nullptr) return nullptr;
  return std::make_unique<Oracle>(language, std::move(semantics));
}

SemanticChecker::SemanticChecker(const Oracle& oracle, std::size_t tolerance) : oracle_(&oracle) {
  if (oracle.unifies()) unifier_.emplace(*oracle.language_, *values_, tolerance);
}

ValueId SemanticChecker::value_of(Token token, Symbol word) {
  const Language& language = *oracle_->language_;
  if (!language.grammar.is_pattern(word) || !oracle_->filter_) return {};
  const std::string_view text = language.lexicon.text_of(token);
  return text.empty() ? ValueId{} : values_->intern(std::string(text));
}

ValueId SemanticChecker::extend(RuleDot dot, ValueId prefix, ValueId child, bool undone) {
  if (!unifier_) return dot.depth == 1 ? child : values_->extend(prefix, child);
  const ValueId longer = unifier_->extend(dot, prefix, child);
  return longer == none<ValueId> && !undone ? reject() : longer;
}

ValueId SemanticChecker::decide(RuleMatch match, Span span, ValueId children) {
  const Language& language = *oracle_->language_;
  const Rule& whole = language.grammar.rule(match.rule);
  if (!oracle_->filters(whole.left)) return match.category;
  std::optional<Value> verdict = ask(match.rule, span, children, {whole.length});
  if (!verdict) return reject();
  const ValueId value = values_->intern(std::move(*verdict));
  if (language.analysis.cyclic(whole.left)) watch_growth(whole.left, span, value);
  return unifier_ ? values_->intern((*values_)[value], values_->category(match.category)) : value;
}

ValueId SemanticChecker::foresee(RuleId rule, Span span, ValueId children,
                                 DerivationExtent extent) {
  if (unifier_) {
    const ValueId value = unifier_->foresee(rule, children, extent);
    return value == none<ValueId> ? reject() : value;
  }
  std::optional<Value> verdict = ask(rule, span, children, extent);
  return verdict ? values_->intern(std::move(*verdict)) : reject();
}

std::optional<Value> SemanticChecker::ask(RuleId rule, Span span, ValueId children,
                                          DerivationExtent extent) const {
  const Grammar& grammar = oracle_->language_->grammar;
  const auto right = grammar.right(rule);
  boost::container::small_vector<ValueId, 8> ids(right.size());
  values_->unfold(children, {ids.data(), extent.children});
  std::vector<Derivation::Child> shown;
  shown.reserve(right.size());
  for (std::size_t i = 0; i < right.size(); ++i) {
    const bool word = grammar.is_word(right[i]);
    shown.push_back({grammar.name(right[i]), word,
                     word && ids[i] == ValueId{}
                         ? oracle_->words_[raw(right[i]) - grammar.nonterminal_count()]
                         : (*values_)[ids[i]],
                     i >= extent.children, extent.open && i + 1 == extent.children});
  }
  const auto failure = [&](std::string_view cause) {
    return Error(fmt::format("the filter failed on {} over words {} to {}: {}",
                             visible(oracle_->rules_[rule]), span.from, span.to, visible(cause)));
  };
  check_budget();  // since a filter may take any time
  try {
    return oracle_->filter_({grammar.name(grammar.rule(rule).left), oracle_->rules_[rule],
                             raw(grammar.origin(rule)), span.from, span.to, shown,
                             grammar.rule(rule).head,
                             extent.open || extent.children < right.size()});
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    std::throw_with_nested(failure(error.what()));
  } catch (...) {
    std::throw_with_nested(failure("it threw something that is not a std::exception"));
  }
}

/// Only a cycle can give one span new values without end.
void SemanticChecker::watch_growth(Symbol symbol, Span span, ValueId value) {
  const auto* text = std::get_if<std::string>(&(*values_)[value]);
  const std::lock_guard guard(mutex_);
  Growth& growth = growth_[{symbol, span.from, span.to}];
  if (growth.values.insert(value).second && text != nullptr) growth.bytes += text->size();
  if (growth.values.size() <= limits::cycle_values && growth.bytes <= limits::cycle_bytes) return;
  throw LimitError(fmt::format(
      "the values of the cyclic symbol {} keep growing, past the limit of {} values or {} MiB for "
      "one span; make the filter reject or repeat them",
      oracle_->language_->grammar.name(symbol), limits::cycle_values, limits::cycle_bytes >> 20U));
}

}  // namespace troupe::detail
