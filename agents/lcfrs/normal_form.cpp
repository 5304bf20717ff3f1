#include "agents/lcfrs/normal_form.hpp"

#include <algorithm>
#include <deque>
#include <iterator>
#include <map>
#include <set>
#include <span>
#include <utility>

#include <fmt/format.h>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::lcfrs {
namespace {

/// The arguments that have words, a bit each.
using Mask = std::uint32_t;

class Normaliser {
 public:
  Normaliser(const Analysis& analysis, NormalForm& form)
      : analysis_(analysis),
        grammar_(analysis.grammar()),
        form_(form),
        masks_(grammar_.symbol_count()) {
    find_masks();
  }

  /// The first component of a variant, whose rules `finish` will make.
  Label variant(Symbol symbol, const std::vector<std::uint32_t>& arguments) {
    if (grammar_.is_word(symbol)) return id_at<Label>(raw(symbol));
    const auto [known, fresh] =
        variants_.try_emplace({symbol, arguments}, id_at<Label>(form_.components.size()));
    if (!fresh) return known->second;
    for (std::uint32_t i = 0; i < arguments.size(); ++i)
      form_.components.add({symbol, arguments[i], i, i + 1 == arguments.size()});
    todo_.emplace_back(known);
    return known->second;
  }

  void finish() {
    for (; !todo_.empty(); todo_.pop_front()) {
      const auto& [key, first] = *todo_.front();
      for (const RuleId rule : grammar_.rules_of(key.first)) {
        if (analysis_.usable(rule)) expand(rule, key.second, first);
      }
    }
  }

 private:
  using Variants = std::map<std::pair<Symbol, std::vector<std::uint32_t>>, Label>;
  /// For each argument of a rule's left side, its places in the yield, with its end.
  using Places = std::vector<std::vector<std::uint32_t>>;

  void spend(std::size_t variants) {
    spent_ += variants;
    if (spent_ <= limits::rule_variants) return;
    throw LimitError(fmt::format(
        "{}: without empty or reordered arguments the grammar is past the limit of {} more rules",
        grammar_.source(), limits::rule_variants));
  }

  /// Short rules go first, so that a long one is not worked out again for each of its children.
  void find_masks() {
    Lists<Symbol, RuleId>::Pairs pairs;
    std::set<std::pair<std::uint32_t, RuleId>> todo;
    for (const RuleId rule : grammar_.rules()) {
      if (!analysis_.usable(rule)) continue;
      todo.emplace(grammar_.rule(rule).length, rule);
      for (const Symbol child : grammar_.right(rule)) pairs.emplace_back(child, rule);
    }
    for (const Symbol word : grammar_.words()) masks_[word] = {1};
    const Lists<Symbol, RuleId> uses(grammar_.symbol_count(), pairs);
    while (!todo.empty()) {
      const RuleId rule = todo.extract(todo.begin()).value().second;
      const Symbol left = grammar_.rule(rule).left;
      const std::size_t known = masks_[left].size();
      masks_[left].merge(masks_of(rule));
      if (masks_[left].size() == known) continue;
      for (const RuleId use : uses[left]) todo.emplace(grammar_.rule(use).length, use);
    }
  }

  std::set<Mask> masks_of(RuleId rule) {
    const auto right = grammar_.right(rule);
    std::vector<std::vector<std::pair<std::uint32_t, std::uint32_t>>> uses(right.size());
    std::uint32_t argument = 0;
    for (const Variable& variable : grammar_.yield(rule)) {
      if (variable.is_end()) {
        ++argument;
      } else {
        uses[variable.child].emplace_back(variable.argument, argument);
      }
    }
    std::set<Mask> all{0};
    for (std::size_t child = 0; child < right.size(); ++child) {
      poll_budget();
      if (const std::size_t pairs = all.size() * masks_[right[child]].size(); pairs > 64)
        spend(pairs);
      std::set<Mask> longer;
      for (const Mask own : masks_[right[child]]) {
        Mask filled = 0;
        for (const auto& [from, to] : uses[child]) filled |= (own >> from & 1U) << to;
        for (const Mask mask : all) longer.insert(mask | filled);
      }
      all = std::move(longer);
    }
    return all;
  }

  /// Makes the variants of `rule` in which just `arguments` have words.
  void expand(RuleId rule, const std::vector<std::uint32_t>& arguments, Label first) {
    const auto right = grammar_.right(rule);
    yield_ = grammar_.yield(rule);
    Places all(1);
    for (std::uint32_t place = 0; place < yield_.size(); ++place) {
      all.back().push_back(place);
      if (yield_[place].is_end()) all.emplace_back();
    }
    places_.clear();
    std::vector<Mask> allowed(right.size());
    for (const std::uint32_t argument : arguments) {
      for (const std::uint32_t place : places_.emplace_back(all[argument])) {
        if (!yield_[place].is_end()) allowed[yield_[place].child] |= 1U << yield_[place].argument;
      }
    }
    std::vector<std::vector<Mask>> options(right.size());
    for (std::size_t child = 0; child < right.size(); ++child) {
      std::ranges::copy_if(masks_[right[child]], std::back_inserter(options[child]),
                           [&](Mask mask) { return (mask & ~allowed[child]) == 0; });
      if (options[child].empty()) return;
      if (grammar_.fan_out(right[child]) == 1) options[child] = {options[child].back()};
    }
    // An odometer over the children's options.
    std::vector<std::size_t> dials(right.size());
    for (std::size_t turned = 0; turned < right.size();) {
      std::vector<Mask> chosen(right.size());
      for (std::size_t child = 0; child < right.size(); ++child)
        chosen[child] = options[child][dials[child]];
      add_rule(rule, first, chosen);
      for (turned = 0; turned < right.size() && ++dials[turned] == options[turned].size(); ++turned)
        dials[turned] = 0;
      if (turned < right.size() || !std::ranges::is_sorted(arguments)) spend(1);
    }
  }

  bool has_words(std::uint32_t place, const std::vector<Mask>& chosen) const {
    return !yield_[place].is_end() &&
           (chosen[yield_[place].child] >> yield_[place].argument & 1U) != 0;
  }

  void add_rule(RuleId rule, Label component, const std::vector<Mask>& chosen) {
    const auto right = grammar_.right(rule);
    poll_budget(4 + right.size());
    std::vector<std::vector<std::uint32_t>> orders(right.size());
    std::vector<Item> steps(
        right.size());  // for each child, the item that reads its next component
    for (const auto& places : places_) {
      bool filled = false;
      for (const std::uint32_t place : places) {
        if (!has_words(place, chosen)) continue;
        orders[yield_[place].child].push_back(yield_[place].argument);
        filled = true;
      }
      if (!filled) return;
    }
    for (std::uint32_t child = 0, daughter = 0; child < right.size(); ++child) {
      const Symbol symbol = right[child];
      if (!grammar_.is_word(symbol)) ++daughter;
      steps[child] = {
          .rule = rule, .presence = Presence::absent, .child = child, .daughter = daughter};
      if (chosen[child] == 0) continue;
      steps[child].presence = grammar_.fan_out(symbol) == 1 && analysis_.nullable(symbol)
                                  ? Presence::optional
                                  : Presence::needed;
      steps[child].next = variant(symbol, orders[child]);
    }
    for (const auto& places : places_) {
      add_component(component, places, chosen, steps);
      component = successor(component);
    }
  }

  /// An absent child stands where it first occurs, or else at the end of the rule.
  void add_component(Label component, const std::vector<std::uint32_t>& places,
                     const std::vector<Mask>& chosen, std::vector<Item>& steps) {
    const auto opening = id_at<ItemId>(form_.items.size());
    const std::vector<Item> before = steps;
    const auto add = [&](Item& step, std::uint32_t place) {
      step.component = component;
      step.opening = opening;
      step.place = place;
      const ItemId id = form_.items.add(step);
      if (step.presence == Presence::absent) step.presence = Presence::end;
      return id;
    };
    for (const std::uint32_t place : std::span(places).first(places.size() - 1)) {
      Item& step = steps[yield_[place].child];
      if (step.presence == Presence::absent) add(step, place);
      if (!has_words(place, chosen)) continue;
      const ItemId id = add(step, place);
      if (form_.items[opening].anchor == none<ItemId> &&
          form_.components[before[step.child].next].index > 0)
        form_.items[opening].anchor = id;
      step.next = successor(step.next);
    }
    for (Item& step : steps) {
      if (step.presence == Presence::absent && form_.components[component].last)
        add(step, places.back());
    }
    form_.items.add({steps.front().rule, component, opening, places.back()});
  }

  const Analysis& analysis_;
  const Grammar& grammar_;
  NormalForm& form_;
  Table<Symbol, std::set<Mask>> masks_;  // those that its trees can have
  Variants variants_;
  std::deque<Variants::const_iterator> todo_;
  std::size_t spent_ = 0;
  // Of the rule that is being expanded.
  std::vector<Variable> yield_;
  Places places_;
};

}  // namespace

NormalForm::NormalForm(const Analysis& analysis) : grammar(analysis.grammar()) {
  for (const Symbol symbol : IdRange<Symbol>(0, grammar.symbol_count())) components.add({symbol});
  Normaliser normaliser(analysis, *this);
  items.add({none<RuleId>, none<Label>, start_item, 0, Presence::needed,
             normaliser.variant(grammar.start(), {0})});
  items.add({none<RuleId>, none<Label>, start_item, 1});
  normaliser.finish();
  reachable_items = items.size();
  for (const Symbol symbol : grammar.nonterminals()) {
    if (grammar.fan_out(symbol) == 1) wholes.push_back(normaliser.variant(symbol, {0}));
  }
  normaliser.finish();

  Lists<Label, ItemId>::Pairs own;
  Lists<Label, ItemId>::Pairs readers;
  for (const ItemId opening : items.ids()) {
    if (items[opening].opening != opening || opening == start_item) continue;
    for_each_reached(opening, [&](ItemId id) {
      if (items[id].next == none<Label>) return;
      own.emplace_back(items[id].component, id);
      readers.emplace_back(items[id].next, id);
    });
  }
  first_items = {components.size(), own};
  first_readers = {components.size(), readers};
}

std::string NormalForm::reduction_name(ItemId end) const {
  const Item& item = items[end];
  return fmt::format("r({},{})", raw(item.rule) + 1, components[item.component].argument + 1);
}

}  // namespace troupe::detail::lcfrs
