#include "runtime/cluster/agent_placement.hpp"

#include <metis.h>

#include <algorithm>

#include "simulation/kernel/mix_bits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::cluster {
namespace {

using network::AgentId;
using network::Role;
using network::Wiring;

struct Edge {
  AgentId to;
  idx_t weight;
};

/// The weights are guesses at the traffic. The manager has no links here, since it runs on
/// whichever node leads a sentence.
Lists<AgentId, Edge> links_of(const Wiring& wiring) {
  Lists<AgentId, Edge>::Pairs edges;
  const auto link = [&](AgentId a, AgentId b, idx_t weight) {
    if (a == b || b == none<AgentId> || b == network::manager) return;
    edges.push_back({a, {b, weight}});
    edges.push_back({b, {a, weight}});
  };
  for (const AgentId id : IdRange<AgentId>(0, wiring.working())) {
    const network::Agent& agent = wiring[id];
    if (id == network::manager) continue;
    // Under fused wiring a hub does the work of its symbol's Type-2 agents.
    link(id, wiring.hub(agent.symbol), wiring.fused() && agent.role == Role::type2 ? 16 : 2);
    link(id, agent.previous, 3);
    link(id, agent.builder, 2);
  }
  return {wiring.working(), edges};
}

std::vector<idx_t> least_cut(const Wiring& wiring, idx_t parts) {
  Lists<AgentId, Edge> links = links_of(wiring);
  std::vector<idx_t> starts{0};
  std::vector<idx_t> neighbours;
  std::vector<idx_t> weights;
  for (const AgentId id : IdRange<AgentId>(0, wiring.working())) {
    std::ranges::sort(links[id], {}, &Edge::to);
    // METIS takes no edge twice.
    AgentId last = none<AgentId>;
    for (const Edge& edge : links[id]) {
      if (std::exchange(last, edge.to) == edge.to) {
        weights.back() += edge.weight;
      } else {
        neighbours.push_back(static_cast<idx_t>(edge.to));
        weights.push_back(edge.weight);
      }
    }
    starts.push_back(static_cast<idx_t>(neighbours.size()));
  }
  auto agents = static_cast<idx_t>(wiring.working());
  idx_t constraints = 1;
  idx_t cut = 0;
  std::vector<idx_t> homes(wiring.working());
  if (METIS_PartGraphRecursive(&agents, &constraints, starts.data(), neighbours.data(), nullptr,
                               nullptr, weights.data(), &parts, nullptr, nullptr, nullptr, &cut,
                               homes.data()) != METIS_OK) {
    throw LimitError("out of memory while splitting the agents");
  }
  return homes;
}

}  // namespace

network::AgentPlacement place_agents(const Wiring& wiring, std::size_t parts, bool random) {
  network::AgentPlacement homes(wiring.size());
  // METIS writes to standard output if it cannot fill every part.
  const bool tiny = wiring.working() < 8 * parts;
  const auto cut = random || tiny || parts == 1 ? std::vector<idx_t>()
                                                : least_cut(wiring, static_cast<idx_t>(parts));
  for (const AgentId id : wiring.ids()) {
    const std::size_t fallback =
        random ? simulation::mix_bits(raw(id)) % parts : raw(id) * parts / wiring.working();
    if (raw(id) >= wiring.working()) {
      homes[id] = static_cast<std::uint16_t>(raw(id) % parts);
      continue;
    }
    homes[id] =
        static_cast<std::uint16_t>(cut.empty() ? fallback : static_cast<std::size_t>(cut[raw(id)]));
  }
  return homes;
}

}  // namespace troupe::detail::cluster
