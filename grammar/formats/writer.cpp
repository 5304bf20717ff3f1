#include "grammar/formats/writer.hpp"

#include <cstddef>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "base/text/token_names.hpp"
#include "base/text/unicode.hpp"
#include "grammar/features/feature_rules.hpp"
#include "grammar/formats/scanner.hpp"

namespace troupe::detail {
namespace {

/// `name` with `_` for what a nonterminal's name cannot have.
std::string legal_name(std::string_view name) {
  if (is_plain_name(name)) return std::string(name);
  std::string legal;
  for (const char32_t code : characters(name)) legal += is_alphanumeric(code) ? utf8(code) : "_";
  return legal.empty() ? "_" : legal;
}

Table<Symbol, std::string> written_names(const Grammar& grammar) {
  if (grammar.declarations().prefers_plain_names) return legal_names(grammar);
  Table<Symbol, std::string> names;
  for (const Symbol symbol : grammar.nonterminals()) {
    const std::string& name = grammar.name(symbol);
    names.add(is_plain_name(name) ? name : quoted_name(name));
  }
  return names;
}

class GrammarWriter {
 public:
  explicit GrammarWriter(const Grammar& grammar)
      : original_(grammar), grammar_(grammar.renamed(written_names(grammar))) {}

  std::string write() const {
    if (const features::FeatureRules* const rules = grammar_.features()) return write(*rules);
    std::string text = "%start " + grammar_.name(grammar_.start()) + '\n' + directives();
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
  /// The start category has its brackets, so that the text is always read as a feature grammar.
  std::string write(const features::FeatureRules& rules) const {
    const std::string& start = rules.start.text;
    const std::size_t slash = std::min(start.find('/'), start.size());
    std::string text = "%start " + start + '\n' + directives();
    if (start.find('[') == std::string::npos)
      text.insert(std::string_view("%start ").size() + trimmed(start.substr(0, slash)).size(),
                  "[]");
    for (const RuleId id : grammar_.rules())
      text += rules.texts[id] + weight_of(grammar_.rule(id)) + '\n';
    return text;
  }

  std::string directives() const {
    const Declarations& declared = grammar_.declarations();
    std::string text;
    if (declared.tokens != Tokens::words)
      text +=
          fmt::format("%tokens {}\n", token_names.at(static_cast<std::size_t>(declared.tokens)));
    if (declared.skips) {
      text += "%skip";
      for (const Skip& skip : *declared.skips)
        text += ' ' + (skip.is_pattern ? skip.text : quoted_word(skip.text));
      text += '\n';
    }
    std::string reserved;
    for (const auto& [word, traits] : declared.traits) {
      if (traits.reserved) reserved += ' ' + grammar_.spell(word);
    }
    if (!reserved.empty()) text += "%reserved" + reserved + '\n';
    std::vector<std::string> levels(declared.levels.size() + 1);
    for (const Operator& own : declared.operators) levels[own.level] += ' ' + own.spelling;
    for (std::size_t i = 1; i < levels.size(); ++i) {
      const auto kind = static_cast<std::size_t>(declared.levels[i - 1]);
      if (!levels[i].empty())
        text += fmt::format("%{}{}\n", associativity_names.at(kind), levels[i]);
    }
    return text;
  }

  // NOLINTBEGIN(misc-no-recursion): as deep as `limits::nesting`
  std::string alternative(RuleId id) const {
    const Rule& rule = grammar_.rule(id);
    std::vector<std::string> symbols;
    for (const Symbol symbol : grammar_.right(id)) {
      symbols.push_back((symbols.size() == rule.head && rule.head + 1 < rule.length ? "^" : "") +
                        spell(symbol));
    }
    if (symbols.empty()) symbols.emplace_back("''");
    if (const Operator* const named = grammar_.precedence(id))
      symbols.push_back("%prec " + named->spelling);
    return fmt::format("{}{}{}", fmt::join(symbols, rule.shuffle ? " || " : " "),
                       grammar_.order(id).spell(), weight_of(rule));
  }

  std::string spell(Symbol symbol) const {
    if (grammar_.is_word(symbol) && grammar_.has_activities())
      return quoted_word(underscored(grammar_.name(symbol)));
    if (!grammar_.is_helper(symbol)) return grammar_.spell(symbol);
    const auto rules = grammar_.rules_of(symbol);
    if (const std::string& name = original_.name(symbol); !name.ends_with(')')) {
      const std::string mark = name.substr(name.ends_with('}') ? name.rfind('{') : name.size() - 1);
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

std::vector<std::string> unwritten_parts(const Grammar& grammar) {
  std::vector<std::string> parts;
  if (grammar.has_shapes())
    parts.emplace_back(grammar.has_tags() ? "tags" : "aliases, hidden words and inlined rules");
  const auto& traits = grammar.declarations().traits;
  if (std::ranges::any_of(traits, [](const auto& word) { return word.second.priority != 0; }))
    parts.emplace_back("priorities of terminals");
  if (std::ranges::any_of(traits, [](const auto& word) { return !word.second.lexed; }))
    parts.emplace_back("declared terminals");
  return parts;
}

std::string weight_of(const Rule& rule) {
  return rule.weighted ? fmt::format(" [{}]", rule.weight) : "";
}

std::string notation_of(const Grammar& grammar) { return GrammarWriter(grammar).write(); }

}  // namespace troupe::detail
