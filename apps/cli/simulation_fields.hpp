// The figures of a simulation or a sweep as JSON and CSV.

#pragma once

#include <span>
#include <string>

#include "apps/cli/settings.hpp"
#include "base/text/json.hpp"

namespace troupe::cli {

using detail::Json;

/// Numbers and truth values are those of JSON.
Json settings_as_json(std::span<const MachineSetting> settings);
double rounded(double share);
double seconds_in(std::uint64_t time, double unit_seconds);
std::string csv_row(const Json& object, std::span<const std::string> columns);

}  // namespace troupe::cli
