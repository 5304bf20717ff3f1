// Reads the TOML description of a simulated machine. docs/simulation.md lists its keys.

#pragma once

#include <string>

#include "troupe/machine.hpp"

namespace troupe::detail::simulation {

/// Throws `Error`, naming the line and the key.
Machine read_machine(const std::string& path);

}  // namespace troupe::detail::simulation
