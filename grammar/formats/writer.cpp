#include "grammar/formats/writer.hpp"

#include <cstddef>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "base/text/unicode.hpp"
#include "grammar/formats/scanner.hpp"

namespace troupe::detail {
namespace {

/// `name` with `_` for what a nonterminal's name cannot have.
std::string legal_name(std::string_view name) {
  Scanner scanner(LineReader::of_text(name, ""));
  if (scanner.next_line() && scanner.take_name() == name) return std::string(name);
  std::string legal;
  for (const char32_t code : characters(name)) legal += is_alphanumeric(code) ? utf8(code) : "_";
  return legal.empty() ? "_" : legal;
}

class GrammarWriter {
 public:
  explicit GrammarWriter(const Grammar& grammar)
      : original_(grammar), grammar_(grammar.renamed(legal_names(grammar))) {}

  std::string write() const {
    std::string text = "%start " + grammar_.name(grammar_.start()) + '\n';
    for (const RuleId id : grammar_.rules()) {
      const Rule& rule = grammar_.rule(id);
      if (grammar_.is_helper(rule.left)) continue;
      text += grammar_.kind() == GrammarKind::lcfrs
                  ? grammar_.spell(id) + weight_of(rule)
                  : grammar_.name(rule.left) + " -> " + alternative(id);
      text += '\n';
    }
    return text;
  }

 private:
  // NOLINTBEGIN(misc-no-recursion): as deep as `limits::nesting`
  std::string alternative(RuleId id) const {
    const Rule& rule = grammar_.rule(id);
    std::vector<std::string> symbols;
    for (const Symbol symbol : grammar_.right(id)) {
      symbols.push_back((symbols.size() == rule.head && rule.head + 1 < rule.length ? "^" : "") +
                        spell(symbol));
    }
    if (symbols.empty()) symbols.emplace_back("''");
    return fmt::format("{}{}", fmt::join(symbols, rule.shuffle ? " || " : " "), weight_of(rule));
  }

  std::string spell(Symbol symbol) const {
    if (grammar_.is_word(symbol) && grammar_.has_activities())
      return quoted_word(underscored(grammar_.name(symbol)));
    if (!grammar_.is_helper(symbol)) return grammar_.spell(symbol);
    const auto rules = grammar_.rules_of(symbol);
    if (const char mark = original_.name(symbol).back(); mark != ')') {
      const Symbol repeated = grammar_.right(rules.front()).back();
      const bool marked = grammar_.is_helper(repeated) && !original_.name(repeated).ends_with(')');
      return (marked ? '(' + spell(repeated) + ')' : spell(repeated)) + mark;
    }
    std::vector<std::string> alternatives;
    for (const RuleId rule : rules) alternatives.push_back(alternative(rule));
    return fmt::format("({})", fmt::join(alternatives, " | "));
  }
  // NOLINTEND(misc-no-recursion)

  const Grammar& original_;
  Grammar grammar_;
};

}  // namespace

Table<Symbol, std::string> legal_names(const Grammar& grammar) {
  Table<Symbol, std::string> names;
  std::set<std::string> made;
  for (const Symbol symbol : grammar.nonterminals()) {
    std::string name = grammar.is_helper(symbol) ? fmt::format("Group{}", raw(symbol))
                                                 : legal_name(grammar.name(symbol));
    while (name != grammar.name(symbol) &&
           (grammar.find_nonterminal(name) || !made.insert(name).second))
      name += '_';
    names.add(std::move(name));
  }
  return names;
}

std::string weight_of(const Rule& rule) {
  return rule.weighted ? fmt::format(" [{}]", rule.weight) : "";
}

std::string notation_of(const Grammar& grammar) { return GrammarWriter(grammar).write(); }

}  // namespace troupe::detail
