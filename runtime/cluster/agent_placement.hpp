// Partitions a network's agents into equal parts with METIS, so that few of its links cross.

#pragma once

#include "agents/network/remote_outbox.hpp"
#include "agents/network/wiring.hpp"

namespace troupe::detail::cluster {

/// Each agent's part, from 0. A `random` one is there to compare with.
network::AgentPlacement place_agents(const network::Wiring& wiring, std::size_t parts, bool random);

}  // namespace troupe::detail::cluster
