// An agent of the network, as drawings, traces and simulations name it.

#pragma once

#include <cstddef>
#include <string>

namespace troupe {

struct AgentInfo {
  std::size_t number = 0;
  std::string role;    ///< "manager", "type1", "type2", "type3" or "semantic"
  std::string symbol;  ///< empty for the manager
  std::string rule;    ///< empty for the manager and the semantic agents
  std::size_t line = 0;
  std::string label;  ///< the rule with the agent's own symbol in brackets, or else what it is
};

}  // namespace troupe
