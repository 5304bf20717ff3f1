// How the times in an event log are written, where they can be read in more than one way.

#pragma once

#include <cstdint>

namespace troupe {

/// What 01/02/03 means.
enum class DateOrder : std::uint8_t { detected, day_first, month_first, year_first };
/// What 1,000 means.
enum class DecimalMark : std::uint8_t { detected, point, comma };

struct TimeFormat {
  DateOrder date_order = DateOrder::detected;
  DecimalMark decimal_mark = DecimalMark::detected;

  bool operator==(const TimeFormat&) const = default;
};

}  // namespace troupe
