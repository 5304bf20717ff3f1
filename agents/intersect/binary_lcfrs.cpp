#include "agents/intersect/binary_lcfrs.hpp"

#include <cmath>
#include <map>

#include "base/limits/budget.hpp"
#include "forest/queries/ranker.hpp"

namespace troupe::detail::intersect {
namespace {

/// How an argument stands to the next in every sentence.
enum class ArgumentOrder : std::uint8_t { any, before, apart };

class Binariser {
 public:
  explicit Binariser(BinaryLcfrs& made) : made_(made), grammar_(made.language.grammar) {}

  void run() {
    made_.slots.assign(grammar_.symbol_count(), none<std::uint32_t>);
    for (const Symbol symbol : grammar_.nonterminals()) slot_of(symbol);
    Lists<Symbol, RuleId>::Pairs lexical;
    for (const RuleId id : grammar_.rules()) {
      if (!made_.language.analysis.usable(id)) continue;
      made_.has_best_trees = made_.has_best_trees && grammar_.rule(id).weight <= 1;
      const std::vector<Variable> yield = grammar_.yield(id);
      if (yield.size() == 2 && !yield[0].is_end() && grammar_.is_word(grammar_.right(id)[0])) {
        lexical.emplace_back(grammar_.right(id)[0], id);
      } else {
        add_rule(id, yield);
      }
    }
    made_.lexical_rules = {grammar_.symbol_count(), lexical};
    find_orders();
    for (const std::size_t rank : {0U, 1U, 2U}) {
      for (std::uint32_t id = 0; id < made_.functions.size(); ++id) {
        if (made_.functions[id].rank == rank) finish(id);
      }
    }
  }

 private:
  using Yield = std::vector<Variable>;

  std::uint32_t add_slot(Symbol symbol, std::size_t fan_out) {
    made_.by_fan_out.resize(std::max(made_.by_fan_out.size(), fan_out + 1));
    std::vector<Symbol>& symbols = made_.by_fan_out[fan_out].symbols;
    symbols.push_back(symbol);
    return static_cast<std::uint32_t>(symbols.size() - 1);
  }

  std::uint32_t slot_of(Symbol symbol) {
    std::uint32_t& slot = made_.slots[symbol];
    if (slot == none<std::uint32_t>) slot = add_slot(symbol, grammar_.fan_out(symbol));
    return slot;
  }

  /// Takes the variables of the children 0 and `next` out of `yield`, and leaves one for each run
  /// of them. Returns the runs, and counts them in `fan_out`.
  static Yield take_runs(Yield& yield, std::uint32_t next, std::uint32_t& fan_out) {
    Yield runs;
    Yield rest;
    for (const Variable& variable : yield) {
      if (variable.child == 0 || variable.child == next) {
        runs.push_back({variable.child == 0 ? 0U : 1U, variable.argument});
        continue;
      }
      if (!runs.empty() && !runs.back().is_end()) {
        runs.push_back({none<std::uint32_t>});
        rest.push_back({0, fan_out++});
      }
      rest.push_back(variable);
    }
    yield = std::move(rest);
    return runs;
  }

  void add_rule(RuleId id, Yield yield) {
    const auto right = grammar_.right(id);
    std::array<std::uint32_t, 2> children{};
    if (!right.empty()) children[0] = slot_of(right[0]);
    for (std::uint32_t next = 1; next < right.size(); ++next) {
      poll_budget(yield.size());
      children[1] = slot_of(right[next]);
      if (next + 1 == right.size()) break;
      std::uint32_t fan_out = 0;
      const Yield runs = take_runs(yield, next, fan_out);
      const std::uint32_t left = add_slot(none<Symbol>, fan_out);
      function_of(runs).rules.push_back({left, children, none<RuleId>, 0});
      children[0] = left;
    }
    for (Variable& variable : yield) {
      if (!variable.is_end()) variable.child = std::min(variable.child, 1U);
    }
    const Rule& rule = grammar_.rule(id);
    function_of(yield).rules.push_back({slot_of(rule.left), children, id, log_weight(rule)});
  }

  YieldFunction& function_of(const Yield& yield) {
    std::vector<std::uint64_t> key;
    for (const Variable& variable : yield)
      key.push_back(pair_key(variable.child, variable.argument));
    const auto [known, fresh] = numbers_.try_emplace(std::move(key), made_.functions.size());
    if (!fresh) return made_.functions[known->second];
    yields_.push_back(yield);
    YieldFunction& function = made_.functions.emplace_back();
    constexpr YieldFunction::Boundary nowhere{none<std::uint32_t>, 0};
    YieldFunction::Boundary last = nowhere;
    for (const auto& [child, argument] : yield) {
      if (child != none<std::uint32_t>) {
        add_variable(function, last, {child, 2 * argument});
        last = {child, 2 * argument + 1};
        continue;
      }
      if (last.child == none<std::uint32_t>) {
        function.empty_arguments.push_back(static_cast<std::uint32_t>(function.fan_out()));
        function.outer.push_back(nowhere);
        has_empty_arguments_ = true;
      }
      function.outer.push_back(std::exchange(last, nowhere));
    }
    return function;
  }

  static void add_variable(YieldFunction& function, YieldFunction::Boundary last,
                           YieldFunction::Boundary start) {
    function.rank = std::max<std::size_t>(function.rank, start.child + 1);
    ++function.fan_outs.at(start.child);
    if (last.child == none<std::uint32_t>) return function.outer.push_back(start);
    function.junctions.push_back({last, start});
    if (last.child == start.child) return;
    for (const auto& [child, index] : {last, start}) function.meetings.at(child).push_back(index);
  }

  /// Of a child's `argument` and its next, given those of the left side.
  ArgumentOrder order_in(const Yield& yield, std::span<const ArgumentOrder> outer,
                         std::uint32_t child, std::uint32_t argument) const {
    std::size_t gap = 0;
    std::optional<ArgumentOrder> order;
    for (const Variable& variable : yield) {
      if (variable.child == child && variable.argument == argument + 1)
        return order.value_or(ArgumentOrder::any);
      if (order && variable.is_end()) {
        if (outer[gap] == ArgumentOrder::any) break;
        order = std::max(*order, outer[gap]);
      } else if (order && !has_empty_arguments_) {
        order = ArgumentOrder::apart;
      }
      if (variable.child == child && variable.argument == argument) order = ArgumentOrder::before;
      if (variable.is_end()) ++gap;
    }
    return ArgumentOrder::any;
  }

  std::span<ArgumentOrder> orders_of(std::size_t fan_out, std::uint32_t slot) {
    return std::span(orders_[fan_out]).subspan(slot * (fan_out - 1), fan_out - 1);
  }

  /// Returns whether the rule has weakened an order of one of its children.
  bool pass_orders_down(std::size_t id, const BinaryRule& rule) {
    const YieldFunction& function = made_.functions[id];
    bool changed = false;
    for (std::uint32_t child = 0; child < function.rank; ++child) {
      const auto own = orders_of(function.fan_outs.at(child), rule.children.at(child));
      for (std::uint32_t i = 0; i < own.size(); ++i) {
        poll_budget(yields_[id].size());
        const ArgumentOrder order =
            order_in(yields_[id], orders_of(function.fan_out(), rule.left), child, i);
        changed = changed || order < own[i];
        own[i] = std::min(own[i], order);
      }
    }
    return changed;
  }

  void find_orders() {
    for (std::size_t fan_out = 0; fan_out < made_.by_fan_out.size(); ++fan_out)
      orders_.emplace_back(fan_out * made_.by_fan_out[fan_out].symbols.size(),
                           ArgumentOrder::apart);
    for (bool changed = true; std::exchange(changed, false);) {
      for (std::size_t id = 0; id < made_.functions.size(); ++id) {
        for (const BinaryRule& rule : made_.functions[id].rules)
          changed = pass_orders_down(id, rule) || changed;
      }
    }
  }

  void finish(std::uint32_t id) {
    YieldFunction& function = made_.functions[id];
    std::ranges::stable_sort(function.rules, {}, &BinaryRule::left);
    for (std::size_t i = 0; i + 1 < function.fan_out(); ++i) {
      ArgumentOrder order = ArgumentOrder::apart;
      for (const BinaryRule& rule : function.rules)
        order = std::min(order, orders_of(function.fan_out(), rule.left)[i]);
      const YieldFunction::Neighbours gap{function.outer[2 * i + 1], function.outer[2 * i + 2],
                                          order == ArgumentOrder::apart};
      if (order != ArgumentOrder::any && std::max(gap.before.child, gap.after.child) < 2)
        function.gaps.push_back(gap);
    }
    made_.by_fan_out[function.fan_out()].functions.push_back(id);
    for (std::uint32_t child = 0; child < function.rank; ++child)
      made_.by_fan_out[function.fan_outs.at(child)].uses.push_back({id, child});
  }

  BinaryLcfrs& made_;
  const Grammar& grammar_;
  std::map<std::vector<std::uint64_t>, std::size_t> numbers_;
  std::vector<Yield> yields_;                       // of the functions
  std::vector<std::vector<ArgumentOrder>> orders_;  // by fan-out, and then by slot
  bool has_empty_arguments_ = false;
};

}  // namespace

BinaryLcfrs::BinaryLcfrs(const Language& source) : language(source) { Binariser(*this).run(); }

}  // namespace troupe::detail::intersect
