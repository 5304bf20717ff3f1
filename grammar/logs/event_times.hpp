// Puts a log's events in the order of their times. It chooses among the columns that hold times,
// and warns where the file leaves open a choice that changes the order.
#pragma once

#include <span>
#include <string_view>

#include "grammar/logs/time_reading.hpp"

namespace troupe::detail {

/// As the option time_column, this keeps the order of the file.
inline constexpr std::string_view no_time_column = "none";

/// Whether a table's column may take part in the choice, by its name or by its first value.
bool may_hold_times(std::string_view name, std::string_view first_value);

/// `columns` have a value for each event. The options time_column and date_column are the exact
/// names of two of them, if they are given. Warnings are about `line`.
EventOrder order_by_time(const LogBuilder& log, std::span<const TimeColumn> columns,
                         std::size_t line);

}  // namespace troupe::detail
