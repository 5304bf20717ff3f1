// Finds the categories on right sides that are likely to be mistakes.

#pragma once

#include "grammar/features/feature_rules.hpp"
#include "grammar/model/findings.hpp"

namespace troupe::detail::features {

/// Those that unify with no left side, and features that no left side of their symbol has.
std::vector<Finding> inspect_categories(const Grammar& grammar);

}  // namespace troupe::detail::features
