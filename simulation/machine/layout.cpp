#include "simulation/machine/layout.hpp"

#include <algorithm>
#include <bit>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cmath>

#include "agents/network/agent_names.hpp"
#include "simulation/kernel/mix_bits.hpp"

namespace troupe::detail::simulation {
namespace {

using network::AgentId;

std::vector<AgentId> agents_that_remain(const Machine& machine,
                                        const network::SentenceContext& context) {
  const network::Wiring& wiring = *context.wiring;
  std::vector<AgentId> agents;
  for (const AgentId id : wiring.ids()) {
    const bool eliminated =
        machine.eliminate_type1 && wiring[id].role == network::Role::type1 &&
        (wiring.hub(wiring[id].symbol) != id || context.needs_no_hub(wiring[id].symbol));
    if (!eliminated) agents.push_back(id);
  }
  return agents;
}

/// 0 for the manager, then a number for each rule, then one for each semantic agent.
std::uint64_t group_of(const network::Wiring& wiring, AgentId id) {
  if (id == network::manager) return 0;
  const RuleId rule = network::rule_of(wiring, id);
  if (rule != none<RuleId>) return 1 + raw(rule);
  return wiring.language().grammar.rule_count() + raw(id) - wiring.occurrences();
}

std::uint64_t processor_of(const Machine& machine, const network::Wiring& wiring,
                           std::span<const AgentId> agents, std::size_t index) {
  const AgentId id = agents[index];
  switch (machine.mapping) {
    case Mapping::block: return index * std::min(machine.processors, agents.size()) / agents.size();
    case Mapping::rule: return group_of(wiring, id) % machine.processors;
    case Mapping::symbol:
      return id == network::manager ? 0 : (1 + raw(wiring[id].parent)) % machine.processors;
    case Mapping::random: return mix_bits(mix_bits(machine.seed) + raw(id)) % machine.processors;
    default: return index % machine.processors;
  }
}

}  // namespace

MachineLayout::MachineLayout(const Machine& machine, const network::SentenceContext& context,
                             std::size_t partitions)
    : machine_(machine), places_(context.wiring->size()) {
  const network::Wiring& wiring = *context.wiring;
  const std::vector<AgentId> agents = agents_that_remain(machine, context);
  if (machine_.processors == 0) machine_.processors = agents.size();
  if (machine_.width == 0) {
    machine_.width = static_cast<std::uint64_t>(std::ceil(std::sqrt(processors())));
  }
  machine_.width = std::min(machine_.width, processors());
  rows_ = static_cast<std::uint32_t>((processors() + machine_.width - 1) / machine_.width);
  processes_.resize(std::min({partitions, agents.size(), processors()}));

  // Where processors are many, those of one rule share a partition, so that fewer events cross.
  const bool many = processors() >= agents.size();
  boost::unordered_flat_map<std::uint32_t, AgentPlace> taken;
  taken.reserve(std::min(agents.size(), processors()));
  for (std::size_t index = 0; index < agents.size(); ++index) {
    const AgentId id = agents[index];
    const auto processor =
        static_cast<std::uint32_t>(processor_of(machine_, wiring, agents, index));
    const auto [place, is_new] = taken.try_emplace(processor);
    if (is_new) {
      const auto partition = static_cast<std::uint16_t>(
          (many ? group_of(wiring, id) : taken.size()) % processes_.size());
      place->second = {processor, processes_[partition]++, 0, partition};
    }
    places_[id] = place->second;
    places_[id].cost = static_cast<std::uint32_t>(
        machine.handle_costs.*cost_of_role.at(static_cast<std::size_t>(wiring[id].role)));
  }
}

std::uint32_t MachineLayout::hops(std::uint32_t from, std::uint32_t to) const {
  if (machine_.topology == Topology::full) return 1;
  if (machine_.topology == Topology::hypercube) {
    return static_cast<std::uint32_t>(std::popcount(from ^ to));
  }
  const auto along = [&](std::uint32_t a, std::uint32_t b, std::uint32_t size) {
    const std::uint32_t straight = std::max(a, b) - std::min(a, b);
    return machine_.topology == Topology::torus ? std::min(straight, size - straight) : straight;
  };
  const auto width = static_cast<std::uint32_t>(machine_.width);
  return along(from % width, to % width, width) + along(from / width, to / width, rows_);
}

}  // namespace troupe::detail::simulation
