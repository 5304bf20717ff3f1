#include "agents/lcfrs/address_expression.hpp"

#include <map>
#include <set>

#include <fmt/format.h>

namespace troupe::detail::lcfrs {
namespace {

/// Its alternatives, each a row of factors.
using Expression = std::set<std::vector<std::string>>;

constexpr std::size_t longest_expression = 60;

std::string text_of(const Expression& expression) {
  std::vector<std::string> texts;
  for (const auto& row : expression)
    texts.push_back(row.empty() ? "ε" : fmt::format("{}", fmt::join(row, "")));
  return fmt::format("{}", fmt::join(texts, "|"));
}

std::vector<std::string> factors_of(const Expression& expression) {
  if (expression.size() == 1) return *expression.begin();
  return {'(' + text_of(expression) + ')'};
}

/// The way in, any number of loops, and the way out.
std::vector<std::string> through(const Expression& in, const Expression& loop,
                                 const Expression& out) {
  std::vector<std::string> row = factors_of(in);
  if (!loop.empty()) {
    const std::vector<std::string> factors = factors_of(loop);
    const std::string body = factors.size() == 1 ? factors[0] : '(' + text_of(loop) + ')';
    if (!row.empty() && row.back() == body) {
      row.back() += '+';
    } else {
      row.push_back(body + '*');
    }
  }
  for (const std::string& factor : factors_of(out)) {
    if (!row.empty() && row.back() + '*' == factor) {
      row.back() += '+';
    } else {
      row.push_back(factor);
    }
  }
  return row;
}

}  // namespace

std::optional<std::string> expression_for(const DaughterSteps& steps, std::size_t goal) {
  const std::size_t end = steps.size();
  std::vector<std::map<std::size_t, Expression>> edges(end);
  for (std::size_t node = 0; node < end; ++node) {
    for (const auto& [daughter, target] : steps[node]) {
      const std::string step =
          daughter < 10 ? std::to_string(daughter) : fmt::format("<{}>", daughter);
      edges[node][target].emplace(daughter == 0 ? 0U : 1U, step);
    }
  }
  edges[goal][end].emplace();
  for (std::size_t node = end - 1; node > 0; --node) {
    const Expression loop = edges[node][node];
    edges[node].erase(node);
    for (std::size_t from = 0; from < node; ++from) {
      const auto in = edges[from].extract(node);
      if (in.empty()) continue;
      for (const auto& [target, out] : edges[node]) {
        Expression& way = edges[from][target];
        way.insert(through(in.mapped(), loop, out));
        // What is too long stays so in all that is made of it, without growing.
        if (text_of(way).size() > longest_expression)
          way = {{std::string(longest_expression + 1, '#')}};
      }
    }
  }
  const std::string text = text_of(edges[0][end]);
  return text.size() > longest_expression ? std::nullopt : std::optional(text);
}

}  // namespace troupe::detail::lcfrs
