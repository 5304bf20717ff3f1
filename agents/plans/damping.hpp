// Smaller weights for a grammar whose explanations have no finite sum. Only left recursion, also
// through a shuffle or after empty symbols, gives endless explanations, so only its rules change.

#pragma once

#include "grammar/model/analysis.hpp"

namespace troupe::detail::plans {

inline constexpr std::size_t most_damping = 12;

/// At the `level` 1, the weights of each nonterminal that can begin with itself are scaled to a sum
/// of 1. Each further level halves those of the rules by which it does.
Table<RuleId, double> damped_weights(const Analysis& analysis, std::size_t level);

}  // namespace troupe::detail::plans
