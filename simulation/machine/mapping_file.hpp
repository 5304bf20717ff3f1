// Reads and writes a file that places agents on processors. docs/simulation.md has the format.

#pragma once

#include <string>
#include <vector>

#include "simulation/machine/layout.hpp"

namespace troupe::detail::simulation {

/// Each agent's processor, from the machine's `mapping_file`. Throws `Error` with the line.
std::vector<std::uint32_t> read_mapping(const Machine& machine,
                                        const network::SentenceContext& context);

std::string mapping_text(const MachineLayout& layout, const network::Wiring& wiring);

}  // namespace troupe::detail::simulation
