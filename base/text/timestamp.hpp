// Parses dates and times as event logs and spreadsheets write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace troupe::detail {

/// In seconds. A plain number stands for itself. `day_first` decides what 01/02/2024 means.
std::optional<long double> timestamp_of(std::string_view text, bool day_first);

/// Whether it is a time without a date.
bool is_time_of_day(const std::string& text);

}  // namespace troupe::detail
