#include "agents/plans/prefix_grammar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "agents/plans/goal_symbols.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::plans {
namespace {

class PrefixRules {
 public:
  PrefixRules(const Language& whole, PrefixGrammar::ZeroWeights zeros, PrefixGrammar& made)
      : grammar_(whole.grammar), analysis_(whole.analysis), zeros_(zeros), made_(made) {}

  Grammar run() && {
    const Symbol start = grammar_.start();
    const Symbol top = add_symbol(start, Variant::begun);
    for_each_rule(start, [&](RuleId rule) {
      add_begun_rules(top, rule);
      Right right;
      append(Variant::pending, rule, all_of(rule), right);
      add({top, std::move(right)}, rule);
    });
    while (!todo_.empty()) {
      const auto [symbol, variant] = todo_.back();
      todo_.pop_back();
      define(symbol, variant);
    }
    return grammar_.with_rules(rules_);
  }

 private:
  enum class Variant { complete, begun, pending };
  using Operands = OperandOrder::Operands;
  using Right = std::vector<ReplacementRules::Part>;

  void for_each_rule(Symbol symbol, const auto& visit) {
    for (const RuleId rule : grammar_.rules_of(symbol)) {
      const bool counts =
          zeros_ == PrefixGrammar::ZeroWeights::kept || grammar_.rule(rule).weight > 0;
      if (counts && analysis_.usable(rule)) visit(rule);
    }
  }

  /// A group without alternatives is as if its symbols stood in its place.
  bool is_plain_group(Symbol symbol) const {
    return grammar_.is_helper(symbol) && grammar_.rules_of(symbol).size() == 1;
  }

  Symbol add_symbol(Symbol origin, Variant variant) {
    const bool is_pending = variant == Variant::pending && !is_plain_group(origin);
    made_.origins.add(origin);
    made_.is_pending.add(is_pending);
    if (origin == none<Symbol>) return rules_.nonterminals.add({"", true});
    const std::string& name = shown_name(grammar_, origin);
    return rules_.nonterminals.add(
        {is_pending ? name + "…" : name, !is_pending && grammar_.is_helper(origin)});
  }

  ReplacementRules::Part of(Symbol symbol, Variant variant) {
    if (grammar_.is_word(symbol) && variant != Variant::pending) return {symbol, true};
    const auto [entry, fresh] = variants_.try_emplace({symbol, variant});
    if (fresh) {
      entry->second = add_symbol(symbol, variant);
      todo_.emplace_back(symbol, variant);
    }
    return {entry->second};
  }

  void define(Symbol symbol, Variant variant) {
    const Symbol left = of(symbol, variant).symbol;
    if (variant == Variant::pending) {
      Right right;
      if (is_plain_group(symbol)) {
        const RuleId only = grammar_.rules_of(symbol)[0];
        append(variant, only, all_of(only), right);
      }
      return add({left, std::move(right)});
    }
    for_each_rule(symbol, [&](RuleId rule) {
      if (variant == Variant::begun) return add_begun_rules(left, rule);
      Right right;
      append(variant, rule, all_of(rule), right);
      add({left, std::move(right), 1, grammar_.rule(rule).shuffle, grammar_.order(rule)}, rule);
    });
  }

  Operands all_of(RuleId rule) const { return OperandOrder().sorted(grammar_.rule(rule).length); }

  void append(Variant variant, RuleId rule, std::span<const std::uint32_t> places, Right& right) {
    for (const std::uint32_t at : places) right.push_back(of(grammar_.right(rule)[at], variant));
  }

  /// With an `origin`, it gets that rule's weight.
  void add(ReplacementRules::Rule rule, RuleId origin = none<RuleId>) {
    poll_budget(rule.right.size());
    occurrences_ += rule.right.size() + 1;
    if (occurrences_ > limits::prefix_occurrences) {
      throw LimitError(
          fmt::format("{}: the grammar of its prefixes is past the limit of {} symbols",
                      grammar_.source(), limits::prefix_occurrences));
    }
    made_.rule_origins.add(origin);
    if (origin != none<RuleId>) rule.weight = grammar_.rule(origin).weight;
    rules_.rules.push_back(std::move(rule));
  }

  void add_begun_rules(Symbol left, RuleId rule) {
    const std::span<const Symbol> children = grammar_.right(rule);
    if (grammar_.rule(rule).shuffle)
      return add({left, {begun(rule, grammar_.order(rule).sorted(children.size()))}}, rule);
    const Operands all = all_of(rule);
    for (std::size_t at = 0; at < all.size(); ++at) {
      // The words so far do not need a further round of a repeat.
      const bool is_repeat =
          at == 0 && children[0] == grammar_.rule(rule).left && grammar_.is_helper(children[0]);
      if (is_repeat || !analysis_.derives_words(children[at])) continue;
      Right right;
      append(Variant::complete, rule, std::span(all).first(at), right);
      right.push_back(of(children[at], Variant::begun));
      append(Variant::pending, rule, std::span(all).subspan(at + 1), right);
      add({left, std::move(right)}, rule);
    }
  }

  /// Some operands of a shuffle, of which at least one is begun.
  // NOLINTNEXTLINE(misc-no-recursion): no deeper than `limits::ordered_operands`
  ReplacementRules::Part begun(RuleId rule, const Operands& operands) {
    if (operands.size() == 1) return of(grammar_.right(rule)[operands[0]], Variant::begun);
    const Symbol group = add_symbol(none<Symbol>, Variant::begun);
    const auto [kind, first, second] = grammar_.order(rule).split(operands);
    if (kind == OperandOrder::Split::Kind::prime) {
      add_antichains(group, rule, operands);
      return {group};
    }
    const ReplacementRules::Part early = begun(rule, first);
    const ReplacementRules::Part late = begun(rule, second);
    Right only_first{early};
    append(Variant::pending, rule, second, only_first);
    add({group, std::move(only_first)});
    if (kind == OperandOrder::Split::Kind::series) {
      add({group, {complete(rule, first), late}});
      return {group};
    }
    Right only_second;
    append(Variant::pending, rule, first, only_second);
    only_second.push_back(late);
    add({group, std::move(only_second)});
    add({group, {early, late}, 1, true});
    return {group};
  }

  ReplacementRules::Part complete(RuleId rule, const Operands& operands) {
    const Symbol group = add_symbol(none<Symbol>, Variant::complete);
    Right right;
    append(Variant::complete, rule, operands, right);
    add({group, std::move(right), 1, operands.size() > 1, grammar_.order(rule).among(operands)});
    return {group};
  }

  /// A rule for each set of operands that can be the last that are begun.
  void add_antichains(Symbol group, RuleId rule, const Operands& operands) {
    const OperandOrder order = grammar_.order(rule).among(operands);
    std::vector<Operands> antichains(1);
    for (std::uint32_t next = 0; next < operands.size(); ++next) {
      for (std::size_t i = 0, size = antichains.size(); i < size; ++i) {
        if (std::ranges::any_of(antichains[i], [&](auto own) { return order.precedes(own, next); }))
          continue;
        antichains.push_back(antichains[i]);
        antichains.back().push_back(next);
      }
      if (antichains.size() > limits::antichains) {
        throw LimitError(fmt::format(
            "{}:{}: the order is past the limit of {} sets of operands that are under way together",
            grammar_.source(), grammar_.rule(rule).line, limits::antichains));
      }
    }
    for (const Operands& last : std::span(antichains).subspan(1)) {
      Right right;
      for (std::uint32_t at = 0; at < operands.size(); ++at) {
        Variant variant = std::ranges::count(last, at) > 0 ? Variant::begun : Variant::pending;
        if (std::ranges::any_of(last, [&](auto own) { return order.precedes(at, own); }))
          variant = Variant::complete;
        right.push_back(of(grammar_.right(rule)[operands[at]], variant));
      }
      add({group, std::move(right), 1, true, order});
    }
  }

  const Grammar& grammar_;
  const Analysis& analysis_;
  PrefixGrammar::ZeroWeights zeros_;
  PrefixGrammar& made_;
  ReplacementRules rules_;
  std::size_t occurrences_ = 0;
  std::map<std::pair<Symbol, Variant>, Symbol> variants_;
  std::vector<std::pair<Symbol, Variant>> todo_;
};

}  // namespace

PrefixGrammar::PrefixGrammar(const Language& whole, ZeroWeights zeros)
    : language(std::make_unique<Language>(PrefixRules(whole, zeros, *this).run(),
                                          whole.lexicon.matching())) {}

}  // namespace troupe::detail::plans
