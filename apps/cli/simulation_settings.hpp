// What a simulation and a sweep share: their flags as the library's options.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "apps/cli/settings.hpp"

namespace troupe::cli {

/// Without its machine.
Simulation simulation_for(const Settings& settings);
/// Of each `KEY=VALUE`.
std::vector<MachineSetting> settings_in(std::span<const std::string> written);
/// Without white space, or the quotes that a machine file would have.
std::string_view unquoted(std::string_view value);
/// Those of `--set`, after those of the flags that stand for a key.
std::vector<MachineSetting> machine_settings(const Settings& settings);

}  // namespace troupe::cli
