#include "grammar/formats/rule_list.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/limits/budget.hpp"
#include "base/text/decoder.hpp"
#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "grammar/model/builder.hpp"

namespace troupe::detail {
namespace {

/// After `@` for a nonterminal, or `$` for a word.
void append_escaped_symbol(std::string& text, char sign, std::string_view name) {
  text.append({sign, '\''});
  for (const char32_t code : characters(clean_text(name))) {
    if (code < 0x80 && is_alphanumeric(code)) {
      text += static_cast<char>(code);
    } else if (const auto number = static_cast<std::uint32_t>(code); number <= 0xFF) {
      text += fmt::format("\\x{:02x}", number);
    } else {
      text += fmt::format("\\U{:08x}", number);
    }
  }
  text += "' ";
}

}  // namespace

Grammar grammar_of_rules(const std::string& name, std::span<const GrammarRule> rules,
                         std::string_view start, bool tagged) {
  GrammarBuilder builder(name, tagged);
  builder.expect(rules.size());
  std::uint32_t line = 0;
  const auto refuse = [&](std::string_view cause) { refuse_at(name, line, cause); };
  const auto symbol_of = [&](const std::string& given, bool is_word) {
    if (given.empty()) refuse("a name cannot be empty; an empty rule has no right symbols");
    const std::string clean = clean_text(given);
    return is_word ? builder.word(clean, line) : builder.nonterminal(clean, line);
  };
  for (const GrammarRule& rule : rules) {
    ++line;
    if (rule.weight && !(std::isfinite(*rule.weight) && *rule.weight >= 0))
      refuse(fmt::format("{} is not a weight; give a number that is not negative", *rule.weight));
    GrammarBuilder::RuleSpec spec{
        .left = symbol_of(rule.left, false), .weight = rule.weight, .line = line};
    for (const auto& [text, is_word] : rule.right) spec.right.push_back(symbol_of(text, is_word));
    builder.add(spec);
  }
  return std::move(builder).finish(start);
}

std::string text_of_rules(std::span<const GrammarRule> rules) {
  std::string text;
  for (const GrammarRule& rule : rules) {
    poll_budget(1 + rule.right.size());
    append_escaped_symbol(text, '@', rule.left);
    text += "-> ";
    for (const auto& [name, is_word] : rule.right)
      append_escaped_symbol(text, is_word ? '$' : '@', name);
    if (rule.weight) text += fmt::format("[{}]", *rule.weight);
    text += '\n';
  }
  return text;
}

}  // namespace troupe::detail
