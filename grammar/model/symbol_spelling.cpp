// Spells a grammar's symbols and rules in Troupe's notation.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/python_string.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

std::string quoted_word(std::string_view text) {
  if (text == "\n") return std::string(line_end_pattern);
  const bool single = text.find('\'') != std::string_view::npos;
  if ((!single || text.find('"') == std::string_view::npos) &&
      text.find_first_of(std::string_view("\n\r\0", 3)) == std::string_view::npos) {
    const char mark = single ? '"' : '\'';
    return mark + std::string(text) + mark;
  }
  return '$' + python_string(text);
}

std::string quoted_name(std::string_view name) { return '@' + python_string(name); }

std::string Grammar::spell(Symbol symbol) const {
  if (written_ && variant_numbers_[symbol] > 0)
    return fmt::format("{}/{}", name(symbol), variant_numbers_[symbol]);
  return is_word(symbol) && !is_pattern(symbol) ? quoted_word(name(symbol)) : name(symbol);
}

std::string Grammar::spell(RuleId id) const {
  if (kind_ == GrammarKind::lcfrs) return spell_with_arguments(id);
  std::string text = spell(rules_[id].left) + " ->";
  const char* between = " ";
  for (const Symbol symbol : right(id)) {
    text += std::exchange(between, rules_[id].shuffle ? " || " : " ") + spell(symbol);
  }
  return text + order(id).spell();
}

std::string Grammar::spell_with_arguments(RuleId id, std::size_t dot) const {
  const auto children = right(id);
  std::vector<std::vector<std::string>> names;
  names.reserve(children.size());
  for (const Symbol child : children) names.emplace_back(fan_out(child));
  std::vector<std::string> arguments;
  std::vector<std::string> argument;
  std::size_t count = 0;
  for (const Variable& variable : yield(id)) {
    if (dot-- == 0) argument.emplace_back("•");
    if (variable.is_end()) {
      arguments.push_back(fmt::format("{}", fmt::join(std::exchange(argument, {}), " ")));
    } else if (is_word(children[variable.child])) {
      argument.push_back(spell(children[variable.child]));
    } else {
      argument.push_back(names[variable.child][variable.argument] = fmt::format("x{}", count++));
    }
  }
  std::string text = fmt::format("{}({}) ->", name(rules_[id].left), fmt::join(arguments, ", "));
  for (std::size_t i = 0; i < children.size(); ++i) {
    if (is_word(children[i])) continue;
    text += fmt::format(" {}({})", name(children[i]), fmt::join(names[i], ", "));
  }
  return text;
}

}  // namespace troupe::detail
