#include "grammar/formats/writer.hpp"

#include <array>
#include <cstddef>
#include <deque>
#include <map>
#include <set>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "forest/model/tree.hpp"
#include "base/limits/limits.hpp"
#include "grammar/formats/scanner.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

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

/// Gives each nonterminal a name of its own. A helper is called after its number.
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

class ForestWriter {
 public:
  ForestWriter(const Labels& labels, const Forest& forest)
      : labels_(labels),
        grammar_(labels.grammar),
        forest_(forest),
        symbols_(legal_names(grammar_)) {}

  std::string write() {
    std::set<std::string> tops;
    for (const NodeId root : forest_.roots) {
      for (const Row& row : rows_of({root, none<NodeId>})) tops.insert(row.front());
    }
    const std::string start =
        tops.size() == 1 ? *tops.begin() : symbols_[grammar_.start()] + "_all";
    std::string text = "%start " + start + '\n';
    if (tops.empty()) text += fmt::format("{0} -> {0}  # no sentence fits\n", start);
    if (tops.size() > 1) text += fmt::format("{} -> {}\n", start, fmt::join(tops, " | "));
    // Engines divide long rules differently, so the order comes from the spans and the names.
    std::map<std::tuple<std::uint32_t, std::int64_t, Symbol, std::string>, std::string> blocks;
    for (; !todo_.empty(); todo_.pop_front()) {
      const Forest::Node& node = forest_.node(todo_.front());
      const std::string& name = names_.at(todo_.front());
      std::string& block = blocks[{node.from, -std::int64_t{node.to}, node.symbol, name}];
      for (const auto& [id, row] : rules_of(todo_.front())) {
        const Rule& rule = grammar_.rule(id);
        block += name + " ->";
        for (std::size_t i = 0; i < row.size(); ++i)
          block += (i == rule.head && i + 1 < row.size() ? " ^" : " ") + row[i];
        block += weight_of(rule) + '\n';
      }
    }
    for (const auto& [place, block] : blocks) text += block;
    return text;
  }

 private:
  using Row = std::vector<std::string>;

  std::set<std::pair<RuleId, Row>> rules_of(NodeId id) {
    std::set<std::pair<RuleId, Row>> rules;
    for (const Forest::Choice& choice : forest_.choices(id)) {
      for (const Row& row : rows_of(choice.parts)) rules.emplace(choice.rule, row);
    }
    return rules;
  }

  /// The distinct right sides that two parts stand for.
  std::set<Row> rows_of(std::array<NodeId, 2> parts) {
    std::set<Row> rows;
    std::vector<std::pair<Row, std::vector<NodeId>>> begun{{{}, {parts[1], parts[0]}}};
    while (!begun.empty()) {
      auto [row, rest] = std::move(begun.back());
      begun.pop_back();
      while (!rest.empty() &&
             (rest.back() == none<NodeId> || !forest_.node(rest.back()).is_run())) {
        if (rest.back() != none<NodeId> && !is_mark(forest_.node(rest.back()).symbol))
          row.push_back(name_of(rest.back()));
        rest.pop_back();
      }
      if (rest.empty()) {
        spend(row.size());
        rows.insert(std::move(row));
        continue;
      }
      for (const Forest::Choice& choice : forest_.choices(rest.back())) {
        std::vector<NodeId>& longer = begun.emplace_back(row, rest).second;
        longer.back() = choice.parts[1];
        longer.push_back(choice.parts[0]);
      }
    }
    return rows;
  }

  void spend(std::size_t symbols) {
    written_ += symbols + 1;
    if (written_ > limits::written_occurrences)
      throw LimitError(
          fmt::format("the parse-forest grammar is past the limit of {} symbols; --format forest "
                      "packs long rules",
                      limits::written_occurrences));
  }

  std::string name_of(NodeId id) {
    const Forest::Node& node = forest_.node(id);
    if (node.is_word()) {
      const std::string_view text = labels_.of(tree_node(forest_, id, none<RuleId>, 0));
      return text == grammar_.name(node.symbol) ? grammar_.spell(node.symbol) : quoted_word(text);
    }
    const auto [known, fresh] = names_.try_emplace(id);
    if (!fresh) return known->second;
    todo_.push_back(id);
    known->second = fmt::format("{}_{}_{}", symbols_[node.symbol], node.from, node.to);
    if (const std::size_t use = ++uses_[known->second]; use > 1)
      known->second += fmt::format("/{}", use);
    return known->second;
  }

  const Labels& labels_;
  const Grammar& grammar_;
  const Forest& forest_;
  Table<Symbol, std::string> symbols_;
  std::map<NodeId, std::string> names_;
  std::map<std::string, std::size_t> uses_;
  std::deque<NodeId> todo_;
  std::size_t written_ = 0;
};

}  // namespace

std::string notation_of(const Grammar& grammar) { return GrammarWriter(grammar).write(); }

std::string notation_of(const Labels& labels, const Forest& forest) {
  return ForestWriter(labels, forest).write();
}

}  // namespace troupe::detail
