// Finds the values that can be read as times, but that move an event only by a guess: plain
// numbers, placeholders, and times that leave out what others state.
#pragma once

#include <optional>
#include <string>

#include "grammar/logs/time_reading.hpp"

namespace troupe::detail {

struct TimeDoubt {
  std::size_t line;
  std::string cause;
};

/// Whether it has numbers other than Unix times, Excel's serial dates or dates such as 20240331,
/// all in one unit.
bool has_plain_numbers(const TimeColumn& column);

/// Nothing unless `times` reorder a trace on a guess. `expects_numbers` tells whether the name of
/// their column makes plain numbers times.
std::optional<TimeDoubt> doubt_about(const LogBuilder& log, const EventOrder& file_order,
                                     const TimeSource& source, const EventTimes& times,
                                     bool expects_numbers);

}  // namespace troupe::detail
