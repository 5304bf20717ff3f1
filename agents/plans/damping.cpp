#include "agents/plans/damping.hpp"

#include <algorithm>
#include <cmath>

#include "base/containers/graph.hpp"

namespace troupe::detail::plans {
namespace {

/// The symbols that can begin `rule`. A repeat's own left recursion is left out, unless the
/// repeated part can be empty.
std::span<const Symbol> left_corners_of(const Analysis& analysis, RuleId rule) {
  const Grammar& grammar = analysis.grammar();
  if (!analysis.usable(rule)) return {};
  const std::span<const Symbol> corners = analysis.opening(rule);
  const Symbol left = grammar.rule(rule).left;
  const bool is_repeat = grammar.is_helper(left) && !corners.empty() && corners[0] == left;
  return corners.subspan(is_repeat && !analysis.cyclic(left) ? 1 : 0);
}

}  // namespace

Table<RuleId, double> damped_weights(const Analysis& analysis, std::size_t level) {
  const Grammar& grammar = analysis.grammar();
  Graph<Symbol>::Pairs edges;
  Table<Symbol, double> sums(grammar.symbol_count());
  for (const RuleId rule : grammar.rules()) {
    const Symbol left = grammar.rule(rule).left;
    if (analysis.usable(rule)) sums[left] += grammar.rule(rule).weight;
    for (const Symbol corner : left_corners_of(analysis, rule)) edges.emplace_back(left, corner);
  }
  const Components<Symbol> cycles({grammar.symbol_count(), edges});
  Table<RuleId, double> weights;
  for (const RuleId rule : grammar.rules()) {
    const Symbol left = grammar.rule(rule).left;
    double weight = grammar.rule(rule).weight;
    if (cycles.on_cycle(left) && sums[left] > 0) weight /= sums[left];
    const bool recurses = std::ranges::any_of(left_corners_of(analysis, rule), [&](Symbol corner) {
      return cycles.of(corner) == cycles.of(left);
    });
    weights.add(recurses ? std::ldexp(weight, 1 - static_cast<int>(level)) : weight);
  }
  return weights;
}

}  // namespace troupe::detail::plans
