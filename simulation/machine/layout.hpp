// The mapping of a network's agents to a simulated machine's processors. A processor that has
// agents is a logical process of the kernel.

#pragma once

#include <vector>

#include "agents/network/sentence_context.hpp"
#include "simulation/machine/interconnect.hpp"
#include "simulation/machine/setup.hpp"

namespace troupe::detail::simulation {

inline network::SentenceContext context_for(const network::Wiring& wiring, const Setup& setup) {
  return {.wiring = &wiring, .pruned = setup.pruned, .each_tree = setup.each_tree, .timed = true};
}

/// All but those that `eliminate_type1` leaves out.
std::vector<network::AgentId> agents_that_remain(const Machine& machine,
                                                 const network::SentenceContext& context);

class MachineLayout {
 public:
  struct AgentPlace {
    std::uint32_t processor = 0;
    std::uint32_t process = 0;
    std::uint32_t cost = 0;  ///< of a handling; 0 for an agent that is eliminated
    std::uint16_t partition = 0;
  };

  /// Uses up to `partitions`.
  MachineLayout(const Setup& setup, const network::SentenceContext& context,
                std::size_t partitions);

  const Interconnect& interconnect() const { return interconnect_; }
  std::size_t partitions() const { return processes_.size(); }
  /// How many processes each partition has for its processors.
  std::span<const std::uint32_t> processes() const { return processes_; }
  const AgentPlace& operator[](network::AgentId agent) const { return places_[agent]; }

 private:
  MachineLayout(const Setup& setup, const network::Wiring& wiring,
                const std::vector<network::AgentId>& agents, std::size_t partitions);

  Interconnect interconnect_;
  Table<network::AgentId, AgentPlace> places_;
  std::vector<std::uint32_t> processes_;
};

}  // namespace troupe::detail::simulation
