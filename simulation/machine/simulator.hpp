// Times the network of agents on a simulated parallel machine (section 4.3 of Yonezawa and Ohsawa,
// 1988). The agents are those that parse for real; only their messages' transport is another.
// Tested in tests/simulation/machine/simulator_test.cpp.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "agents/engine/edit_buffer.hpp"
#include "agents/network/wiring.hpp"
#include "simulation/kernel/executor.hpp"
#include "simulation/machine/results.hpp"
#include "simulation/machine/setup.hpp"

namespace troupe::detail::simulation {

/// If a call throws, the sentences that were being edited are gone.
class Simulator {
 public:
  /// `wiring` has an agent for each occurrence. It and `executor` must outlive the simulator.
  Simulator(const network::Wiring& wiring, Setup setup, kernel::Executor& executor);
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  ~Simulator();

  /// Parses sentences that share the machine. No sentence may be open for edits.
  Round parse(std::span<const std::vector<Token>> sentences);

  /// Gives the quiet machine the edits of one request. `tag` is a small number that identifies the
  /// sentence, which at first has no words.
  Round edit(std::uint32_t tag, std::span<const Edit> edits);
  /// Empties a tag at no cost.
  void reset(std::uint32_t tag);

 private:
  class Session;

  template <class Work>
  Round guarded(Work work);

  const network::Wiring& wiring_;
  Setup setup_;
  kernel::Executor& executor_;
  std::unique_ptr<Session> session_;
};

}  // namespace troupe::detail::simulation
