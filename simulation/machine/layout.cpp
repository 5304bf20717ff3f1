#include "simulation/machine/layout.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>

#include "agents/network/agent_names.hpp"
#include "simulation/kernel/mix_bits.hpp"

namespace troupe::detail::simulation {
namespace {

using network::AgentId;

/// 0 for the manager, then a number for each rule, then one for each semantic agent.
std::uint64_t group_of(const network::Wiring& wiring, AgentId id) {
  if (id == network::manager) return 0;
  const RuleId rule = network::rule_of(wiring, id);
  if (rule != none<RuleId>) return 1 + raw(rule);
  return wiring.language().grammar.rule_count() + raw(id) - wiring.occurrences();
}

/// The kernel's partition for each agent, with those of a rule together. A hub sends to all users
/// of its symbol, so the rules with hubs go by that number, each to the partition that has fewest.
std::vector<std::uint16_t> partitions_by_rule(const network::Wiring& wiring,
                                              std::span<const AgentId> agents,
                                              std::size_t partitions) {
  std::vector<std::uint64_t> groups;
  std::vector<std::pair<std::size_t, std::uint64_t>> hubs;
  for (const AgentId id : agents) {
    groups.push_back(group_of(wiring, id));
    if (wiring[id].role == network::Role::type1 && wiring.hub(wiring[id].symbol) == id)
      hubs.emplace_back(wiring.users(wiring[id].symbol).size(), groups.back());
  }
  std::vector<std::uint16_t> of_group(std::ranges::max(groups) + 1);
  for (std::size_t group = 0; group < of_group.size(); ++group)
    of_group[group] = static_cast<std::uint16_t>(group % partitions);
  std::ranges::sort(hubs, std::greater{});
  std::vector<std::size_t> users(partitions);
  for (const auto& [count, group] : hubs) {
    const auto fewest = std::ranges::min_element(users);
    *fewest += count + 1;
    of_group[group] = static_cast<std::uint16_t>(fewest - users.begin());
  }
  std::vector<std::uint16_t> of_agent(agents.size());
  std::ranges::transform(groups, of_agent.begin(),
                         [&](std::uint64_t group) { return of_group[group]; });
  return of_agent;
}

std::uint64_t processor_of(const Setup& setup, const network::Wiring& wiring,
                           std::span<const AgentId> agents, std::size_t index,
                           std::uint64_t processors) {
  const AgentId id = agents[index];
  switch (setup.machine.mapping) {
    case Mapping::block: return index * std::min(processors, agents.size()) / agents.size();
    case Mapping::rule: return group_of(wiring, id) % processors;
    case Mapping::symbol:
      return id == network::manager ? 0 : (1 + raw(wiring[id].parent)) % processors;
    case Mapping::random: return mix_bits(mix_bits(setup.machine.seed) + raw(id)) % processors;
    case Mapping::file: return setup.placement.at(raw(id));
    default: return index % processors;
  }
}

std::uint64_t processors_for(const Setup& setup, std::span<const AgentId> agents) {
  if (setup.machine.processors != 0) return setup.machine.processors;
  if (setup.machine.mapping != Mapping::file) return agents.size();
  std::uint32_t last = 0;
  for (const AgentId id : agents) last = std::max(last, setup.placement.at(raw(id)));
  return last + 1;
}

}  // namespace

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

MachineLayout::MachineLayout(const Setup& setup, const network::SentenceContext& context,
                             std::size_t partitions)
    : MachineLayout(setup, *context.wiring, agents_that_remain(setup.machine, context),
                    partitions) {}

MachineLayout::MachineLayout(const Setup& setup, const network::Wiring& wiring,
                             const std::vector<AgentId>& agents, std::size_t partitions)
    : interconnect_(setup.machine, processors_for(setup, agents)), places_(wiring.size()) {
  const std::uint64_t processors = interconnect_.processors();
  processes_.resize(std::min({partitions, agents.size(), processors}));

  // Where processors are many, those of one rule share a partition, so that fewer events cross.
  const bool many = processors >= agents.size() && processes_.size() > 1;
  const auto by_rule =
      many ? partitions_by_rule(wiring, agents, processes_.size()) : std::vector<std::uint16_t>();
  boost::unordered_flat_map<std::uint32_t, AgentPlace> taken;
  taken.reserve(std::min(agents.size(), processors));
  for (std::size_t index = 0; index < agents.size(); ++index) {
    const AgentId id = agents[index];
    const auto processor =
        static_cast<std::uint32_t>(processor_of(setup, wiring, agents, index, processors));
    const auto [place, is_new] = taken.try_emplace(processor);
    if (is_new) {
      const auto partition =
          static_cast<std::uint16_t>(many ? by_rule[index] : taken.size() % processes_.size());
      place->second = {processor, processes_[partition]++, 0, partition};
    }
    places_[id] = place->second;
    places_[id].cost = static_cast<std::uint32_t>(
        setup.machine.handle_costs.*cost_of_role.at(static_cast<std::size_t>(wiring[id].role)));
  }
}

}  // namespace troupe::detail::simulation
