// Maps an agent to its rule and symbol, for traces and reports. The wiring must have an agent for
// each symbol occurrence.

#pragma once

#include "agents/network/wiring.hpp"
#include "troupe/agent.hpp"

namespace troupe::detail::network {

/// None for the manager and the semantic agents.
RuleId rule_of(const Wiring& wiring, AgentId agent);
AgentInfo describe_agent(const Wiring& wiring, AgentId agent);

}  // namespace troupe::detail::network
