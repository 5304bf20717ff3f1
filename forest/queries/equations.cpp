#include "forest/queries/equations.hpp"

#include <algorithm>
#include <cmath>

#include "base/limits/budget.hpp"

namespace troupe::detail {

void LinearEquations::add(std::size_t row, std::size_t column, ScaledFloat factor) {
  ScaledFloat& sum = rows_[row].factors[column];
  sum = sum + factor;
}

// A row keeps its factors of earlier unknowns, which `solve` needs for the constants.
bool LinearEquations::eliminate() {
  bool finite = true;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    auto& factors = rows_[i].factors;
    for (auto at = factors.begin(); at != factors.end() && at->first < i; ++at) {
      const auto& earlier = rows_[at->first].factors;
      poll_budget(1 + earlier.size());
      for (auto other = earlier.upper_bound(at->first); other != earlier.end(); ++other)
        add(i, other->first, at->second * other->second);
    }
    const double pivot = 1 - factors[i].number();
    factors.erase(i);
    finite = finite && pivot > 1e-12;
    const ScaledFloat closure =
        pivot > 1e-12 ? ScaledFloat::of(1 / pivot) : ScaledFloat::infinity();
    rows_[i].closure = closure;
    for (auto at = factors.upper_bound(i); at != factors.end(); ++at)
      at->second = at->second * closure;
  }
  return finite;
}

void LinearEquations::solve(std::span<ScaledFloat> values) const {
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    for (const auto& [column, factor] : rows_[i].factors) {
      if (column < i) values[i] = values[i] + factor * values[column];
    }
    values[i] = values[i] * rows_[i].closure;
  }
  for (std::size_t i = rows_.size(); i-- > 0;) {
    for (const auto& [column, factor] : rows_[i].factors) {
      if (column > i) values[i] = values[i] + factor * values[column];
    }
  }
}

std::optional<std::vector<double>> QuadraticEquations::solve() const {
  // Near a double root each step gains one bit.
  constexpr int most_steps = 200;
  const std::size_t size = terms_.size();
  std::vector<double> x(size);
  x.push_back(1);
  for (int step = 0; step < most_steps; ++step) {
    LinearEquations tangent(size);
    std::vector<ScaledFloat> steps(size);
    bool settled = true;
    for (std::size_t i = 0; i < size; ++i) {
      double sum = 0;
      for (const auto& [factor, unknowns] : terms_[i]) {
        const auto [a, b] = unknowns;
        sum += factor * x[a] * x[b];
        if (!std::isfinite(sum)) return std::nullopt;
        if (a < size) tangent.add(i, a, ScaledFloat::of(factor) * ScaledFloat::of(x[b]));
        if (b < size) tangent.add(i, b, ScaledFloat::of(factor) * ScaledFloat::of(x[a]));
      }
      settled = settled && sum - x[i] <= 1e-15 * x[i];
      steps[i] = ScaledFloat::of(std::max(sum - x[i], 0.0));
    }
    if (settled) break;
    if (!tangent.eliminate()) return std::nullopt;
    tangent.solve(steps);
    for (std::size_t i = 0; i < size; ++i) x[i] += steps[i].number();
  }
  return x;
}

}  // namespace troupe::detail
