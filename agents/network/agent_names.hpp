// Where in the grammar each agent stands, for wiring with an agent for each occurrence.

#pragma once

#include <string>
#include <string_view>

#include "agents/network/wiring.hpp"

namespace troupe::detail::simulation {

/// None for the manager and the semantic agents.
RuleId rule_of(const network::Wiring& wiring, network::AgentId agent);

struct AgentName {
  AgentName(const network::Wiring& wiring, network::AgentId agent);

  std::string_view role;
  std::string symbol;
  std::string rule;
  std::uint32_t line = 0;  ///< 0 for the manager
  /// The rule with the agent's own symbol in brackets, or else what the agent is.
  std::string label;
};

}  // namespace troupe::detail::simulation
