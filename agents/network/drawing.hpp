// Draws the network of agents as a Graphviz graph.

#pragma once

#include <string>

#include "agents/network/wiring.hpp"

namespace troupe::detail::network {

/// A node for each agent, named `a` and its number, and an edge for each path that trees take.
/// Type-1 agents are dark, as in the paper's figures.
std::string dot(const Wiring& wiring);

}  // namespace troupe::detail::network
