#include "grammar/formats/clauses.hpp"

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

void ClauseBuilder::refuse(const std::string& cause) const {
  throw Error(place_ + ": " + visible(cause));
}

Symbol ClauseBuilder::symbol_of(const Clause::Predicate& predicate, std::uint32_t line) {
  const Symbol symbol = builder_.nonterminal(predicate.name, line);
  const std::size_t fan_out = predicate.arguments.size();
  if (fan_out > limits::fan_out) {
    throw LimitError(fmt::format("{}: {} is past the limit of {} arguments", place_,
                                 visible(predicate.name), limits::fan_out));
  }
  const auto& [known, where] = fan_outs_.try_emplace(symbol, fan_out, place_).first->second;
  if (known != fan_out) {
    refuse(fmt::format("{} has {} argument{} here, but a fan-out of {} at {}", predicate.name,
                       fan_out, fan_out == 1 ? "" : "s", known, where));
  }
  return symbol;
}

/// By their place on the right side.
ClauseBuilder::Variables ClauseBuilder::variables_of(const Clause& clause) const {
  Variables variables;
  for (std::uint32_t child = 0; child < clause.right.size(); ++child) {
    const Clause::Predicate& predicate = clause.right[child];
    for (std::uint32_t i = 0; i < predicate.arguments.size(); ++i) {
      const auto& terms = predicate.arguments[i];
      if (terms.size() != 1 || terms[0].word != none<Symbol>) {
        refuse("each argument of " + predicate.name +
               " on the right side must be one variable; words stand on the left");
      }
      if (!variables.emplace(terms[0].variable, Variable{child, i}).second) {
        refuse("the variable " + terms[0].variable + " occurs twice on the right side");
      }
    }
  }
  return variables;
}

// The nonterminals keep their order, and a word goes before the first that has not begun yet.
void ClauseBuilder::add(const Clause& clause, const std::string& file) {
  place_ = fmt::format("{}:{}", file, clause.line);
  GrammarBuilder::RuleSpec spec{
      .left = symbol_of(clause.left, clause.line), .weight = clause.weight, .line = clause.line};
  const Variables variables = variables_of(clause);
  Variables unused = variables;
  std::vector<std::uint32_t> places;
  for (const auto& argument : clause.left.arguments) {
    for (const auto& [name, word] : argument) {
      if (word != none<Symbol>) {
        spec.yield.push_back({static_cast<std::uint32_t>(spec.right.size())});
        spec.right.push_back(word);
        continue;
      }
      if (!variables.contains(name)) {
        refuse(fmt::format(
            "the variable {0} is not on the right side; if it is a word, write '{0}'", name));
      }
      if (unused.erase(name) == 0)
        refuse("the variable " + name + " occurs twice on the left side");
      const Variable variable = variables.at(name);
      while (places.size() <= variable.child) {
        spec.right.push_back(symbol_of(clause.right[places.size()], clause.line));
        places.push_back(static_cast<std::uint32_t>(spec.right.size() - 1));
      }
      spec.yield.push_back({places[variable.child], variable.argument});
    }
    spec.yield.push_back({none<std::uint32_t>});
  }
  if (!unused.empty()) refuse("the variable " + unused.begin()->first + " is not on the left side");
  builder_.add(spec);
}

}  // namespace troupe::detail
