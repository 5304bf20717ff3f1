// Solvers for the linear and quadratic equations that a forest's cycles put on inside weights. Both
// find the least solution.

#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "forest/queries/scaled.hpp"

namespace troupe::detail {

/// Equations `x = c + M x` without negative numbers, solved by Gaussian elimination. One matrix
/// serves any number of constants `c`.
class LinearEquations {
 public:
  explicit LinearEquations(std::size_t size) : rows_(size) {}

  /// Adds `factor` times the unknown `column` to the equation `row`.
  void add(std::size_t row, std::size_t column, ScaledFloat factor);
  /// After the last `add`. Returns false if an unknown comes back to itself with a factor of 1 or
  /// more, so that some solutions are infinite.
  bool eliminate();
  /// Replaces the constants by the solution.
  void solve(std::span<ScaledFloat> values) const;

 private:
  struct Row {
    std::map<std::size_t, ScaledFloat> factors;
    ScaledFloat closure;  // the sum of the powers of its own unknown's factor
  };

  std::vector<Row> rows_;
};

/// Equations `x = f(x)`, where `f` is a polynomial of degree 2 at most without negative factors,
/// solved by Newton's method from zero.
class QuadraticEquations {
 public:
  /// A factor times up to two unknowns; the index `size` stands for none.
  struct Term {
    double factor;
    std::array<std::size_t, 2> unknowns;
  };

  explicit QuadraticEquations(std::size_t size) : terms_(size) {}
  void add(std::size_t unknown, const Term& term) { terms_[unknown].push_back(term); }

  /// Nothing if the least solution is infinite.
  std::optional<std::vector<double>> solve() const;

 private:
  std::vector<std::vector<Term>> terms_;
};

}  // namespace troupe::detail
