// A grammar's network as the simulator, a sweep and a calibration use it.

#pragma once

#include "agents/network/wiring.hpp"
#include "runtime/api/handles.hpp"
#include "simulation/machine/setup.hpp"

namespace troupe::detail {

/// Safe to share between threads.
class SimulatedNetwork {
 public:
  /// Throws `Error` unless the network takes the grammar.
  SimulatedNetwork(const troupe::Grammar& given, const troupe::Limits& given_limits,
                   Semantics semantics);

  /// Throws `Error` if the machine is wrong, or cannot do what `simulation` asks for.
  simulation::Setup setup_for(const Machine& machine, const Simulation& simulation) const;

  const std::shared_ptr<const LoadedGrammar> grammar;
  const Budget::Limits limits;
  const std::shared_ptr<MemoryAccount> grammar_account;
  const std::unique_ptr<const Oracle> oracle;
  const network::Wiring wiring;
};

/// Throws `Error` for `Tokens::all`.
std::vector<Token> simulated_tokens(const ParsedInput& input);

}  // namespace troupe::detail
