// The members of `GrammarBuilder` that make helper nonterminals of groups and repeats.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "base/limits/limits.hpp"
#include "grammar/model/builder.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

std::string GrammarBuilder::spell(Symbol symbol) const {
  const std::string& name = names_[raw(symbol)];
  const auto word = words_.find(name);
  if (word != words_.end() && word->second == symbol) return quoted_word(name);
  // Helpers are told apart by their names, so a label must not look like operators or a word.
  const bool misleads = name.starts_with('^') || name.find_first_of(" '\"|*+?{()") < name.size();
  return misleads && !grammar_.helper_or_pattern_[symbol] ? quoted_name(name) : name;
}

std::string GrammarBuilder::spell(const RuleSpec& spec) const {
  std::string text;
  for (std::size_t i = 0; i < spec.right.size(); ++i) {
    if (i > 0) text += spec.shuffle ? " || " : " ";
    text += (spec.head == i ? "^" : "") + spell(spec.right[i]);
  }
  text += text.empty() ? "''" : spec.order.spell();
  if (spec.precedence > 0)
    text += " %prec " + grammar_.declarations_.operators[spec.precedence - 1].spelling;
  return spec.weight ? fmt::format("{} [{}]", text, *spec.weight) : text;
}

Symbol GrammarBuilder::group(std::vector<RuleSpec> alternatives) {
  const RuleSpec& first = alternatives.front();
  const bool plain = !first.weight && first.precedence == 0 && first.shape == RuleShape();
  if (alternatives.size() == 1 && first.right.size() == 1 && plain) return first.right[0];
  std::string name;
  for (const RuleSpec& spec : alternatives) name += (name.empty() ? "(" : " | ") + spell(spec);
  return add_helper(name + ')', std::move(alternatives));
}

// Left recursion is linear in every engine.
Symbol GrammarBuilder::repeat(Symbol symbol, char mark, std::uint32_t line) {
  std::vector<RuleSpec> rules(2, {.right = {symbol}, .line = line});
  if (mark != '?') rules[0].right = {none<Symbol>, symbol};
  if (mark != '+') rules[1].right.clear();
  if (mark == '+' && fewest_repeats_first_) std::swap(rules[0], rules[1]);
  return add_helper(spell(symbol) + mark, std::move(rules));
}

// Each number of repeats has a helper that adds one to the one before, so they too recurse on the
// left.
Symbol GrammarBuilder::repeat(Symbol symbol, std::uint32_t least, std::uint32_t most,
                              std::uint32_t line) {
  const bool endless = most == none<std::uint32_t>;
  if (most == 0) return group({{.line = line}});
  if (most == 1) return least == 1 ? symbol : repeat(symbol, '?', line);
  if (endless && least < 2) return repeat(symbol, least == 0 ? '*' : '+', line);
  const std::uint32_t longest = endless ? least : most;
  if (longest > limits::repeats) {
    throw LimitError(fmt::format("{}:{}: the repeat is past the limit of {} times",
                                 grammar_.source_, line, limits::repeats));
  }
  const std::string name = spell(symbol);
  std::vector<RuleSpec> rules;
  RuleSpec exact{.right = {symbol}, .line = line};
  for (std::uint32_t count = 1;; ++count) {
    if (count >= least) rules.push_back(exact);
    if (count == longest) break;
    const Symbol before =
        count == 1 ? symbol : add_helper(fmt::format("{}{{{}}}", name, count), {exact});
    exact.right = {before, symbol};
  }
  if (least == 0) rules.push_back({.line = line});
  if (endless) rules.push_back({.right = {none<Symbol>, symbol}, .line = line});
  const std::string upper = endless ? "," : least == most ? "" : fmt::format(",{}", most);
  return add_helper(fmt::format("{}{{{}{}}}", name, least, upper), std::move(rules));
}

/// 0 unless one of the rules has a shape, or a helper in them has.
std::size_t GrammarBuilder::shape_key_of(const std::vector<RuleSpec>& rules) {
  std::vector<std::uint32_t> parts;
  for (const RuleSpec& rule : rules) {
    parts.push_back(number_of(rule.shape));
    for (const Symbol symbol : rule.right) {
      const auto inner = helper_shape_keys_.find(symbol);
      parts.push_back(
          inner == helper_shape_keys_.end() ? 0 : static_cast<std::uint32_t>(inner->second));
    }
  }
  if (std::ranges::all_of(parts, std::logical_not())) return 0;
  return shape_keys_.try_emplace(std::move(parts), shape_keys_.size() + 1).first->second;
}

Symbol GrammarBuilder::helper_named(const std::string& name, std::size_t shape_key,
                                    std::uint32_t line) {
  if (shape_key == 0) return intern(helpers_, name, line);
  const auto [entry, fresh] = shaped_helpers_.try_emplace({name, shape_key});
  if (fresh) {
    Names own;
    helper_shape_keys_[entry->second = intern(own, name, line)] = shape_key;
  }
  return entry->second;
}

Symbol GrammarBuilder::add_helper(const std::string& name, std::vector<RuleSpec> rules) {
  const Symbol helper = helper_named(name, shape_key_of(rules), rules.front().line);
  if (grammar_.helper_or_pattern_[helper]) return helper;
  grammar_.helper_or_pattern_[helper] = grammar_.has_helpers_ = true;
  for (RuleSpec& rule : rules) {
    rule.left = helper;
    std::ranges::replace(rule.right, none<Symbol>, helper);
    add(rule);
  }
  return helper;
}

}  // namespace troupe::detail
