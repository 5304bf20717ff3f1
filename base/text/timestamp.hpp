// Parses dates and times as event logs and spreadsheets write them.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "troupe/time_format.hpp"

namespace troupe::detail {

inline constexpr std::int64_t day_seconds = 86400;

/// Seconds from 1970 in UTC, or a number in any unit. It keeps all digits of nanoseconds.
struct Instant {
  // NOLINTNEXTLINE(modernize-use-nullptr,readability-implicit-bool-conversion): generated code
  auto operator<=>(const Instant&) const = default;

  std::int64_t whole = 0;
  double fraction = 0;
};

struct Timestamp {
  enum class Kind : std::uint8_t { number, time_of_day, date, date_and_time };

  Kind kind = Kind::number;
  Instant instant;
  std::int64_t day = 0;  ///< of a date as it is written, from 1970
  /// The name of its time zone in lower case, if no offset is written. It is not in `instant` yet.
  std::string zone;
  bool has_zone = false;           ///< whether it has an offset or a zone's name
  bool lacks_year = false;         ///< such a date is put in a leap year
  bool lacks_day = false;          ///< a month alone stands for its first day
  bool depends_on_format = false;  ///< whether another `TimeFormat` may read it otherwise
};

/// Where `format` says `detected`, the day comes first and the decimal mark is a point.
std::optional<Timestamp> timestamp_of(std::string_view text, TimeFormat format);

/// Whether databases and spreadsheets write that day where they have none, as with 0001-01-01.
bool is_placeholder_day(std::int64_t day);

}  // namespace troupe::detail
