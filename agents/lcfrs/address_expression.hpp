// Writes a set of LCFRS tree addresses as a regular expression, by state elimination.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace troupe::detail::lcfrs {

/// An automaton over addresses: for each node its daughters, of which 0 is the empty address, with
/// their targets.
using DaughterSteps = std::vector<std::vector<std::pair<std::uint32_t, std::size_t>>>;

/// Gives the paths from node 0, to which no step leads, to `goal`; nothing if the expression is
/// long.
std::optional<std::string> expression_for(const DaughterSteps& steps, std::size_t goal);

}  // namespace troupe::detail::lcfrs
