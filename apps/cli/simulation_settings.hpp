// What a simulation and a sweep share: their flags as the library's options, and their figures as
// JSON and CSV.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "apps/cli/output_file.hpp"
#include "apps/cli/settings.hpp"
#include "base/text/json.hpp"

namespace troupe::cli {

/// Without its machine.
Simulation simulation_for(const Settings& settings);
/// Of each `KEY=VALUE`.
std::vector<MachineSetting> settings_in(std::span<const std::string> written);
/// Without white space, or the quotes that a machine file would have.
std::string_view unquoted(std::string_view value);
/// Those of `--set`, after those of the flags that stand for a key.
std::vector<MachineSetting> machine_settings(const Settings& settings);
/// Nothing for an empty path. Throws `Error` if it is an input, or the other output.
std::optional<OutputFile> output_file(const std::string& path, const Settings& settings,
                                      const std::string& other_output);

/// Numbers and truth values are those of JSON.
Json settings_as_json(std::span<const MachineSetting> settings);
double rounded(double share);
double seconds_in(std::uint64_t time, double unit_seconds);
std::string csv_row(const Json& object, std::span<const std::string> columns);

}  // namespace troupe::cli
