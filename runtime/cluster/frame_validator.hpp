// Validation of incoming network frames: a broker for CAF's middleman that lets through only what
// Troupe itself sends.
//
// CAF 0.17 trusts its peers: a header can make it allocate 4 GiB or follow a null pointer, and a
// message can name any of its types and stop any actor. The validator checks each header and
// payload before CAF reads them, and closes the connection otherwise. It also sends heartbeats, and
// closes silent connections.

#pragma once

#include "runtime/cluster/credentials.hpp"

namespace caf {
class actor_system_config;
}

namespace troupe::detail::cluster {

/// The most bytes in the one string of which a message may consist.
inline constexpr std::size_t frame_bytes = (1 << 20) + 64;

/// `credentials` are the copies that `copies_in_memory` returns.
void add_validator(caf::actor_system_config& config, const Credentials& credentials);

}  // namespace troupe::detail::cluster
