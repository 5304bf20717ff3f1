// The mapping of a network's agents to a simulated machine's processors, and the latency between
// two processors. A processor that has agents is a logical process of the kernel.

#pragma once

#include <vector>

#include "agents/network/sentence_context.hpp"
#include "simulation/machine/machine.hpp"

namespace troupe::detail::simulation {

class MachineLayout {
 public:
  struct AgentPlace {
    std::uint32_t processor = 0;
    std::uint32_t process = 0;
    std::uint32_t cost = 0;  ///< of a handling; 0 for an agent that is eliminated
    std::uint16_t partition = 0;
  };

  /// Uses up to `partitions`.
  MachineLayout(const Machine& machine, const network::SentenceContext& context,
                std::size_t partitions);

  const Machine& machine() const { return machine_; }
  std::uint64_t processors() const { return machine_.processors; }
  std::size_t partitions() const { return processes_.size(); }
  std::size_t processes(std::size_t partition) const { return processes_[partition]; }
  const AgentPlace& operator[](network::AgentId agent) const { return places_[agent]; }

  Time latency(std::uint32_t from, std::uint32_t to) const {
    if (from == to) return machine_.local_cost;
    return machine_.message_cost +
           (machine_.hop_cost == 0 ? 0 : machine_.hop_cost * hops(from, to));
  }

 private:
  std::uint32_t hops(std::uint32_t from, std::uint32_t to) const;

  Machine machine_;  // with no size left open
  std::uint32_t rows_;
  Table<network::AgentId, AgentPlace> places_;
  std::vector<std::uint32_t> processes_;
};

}  // namespace troupe::detail::simulation
