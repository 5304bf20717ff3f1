#include "grammar/logs/time_doubts.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

class DoubtFinder {
 public:
  DoubtFinder(const LogBuilder& log, const TimeSource& source, const EventTimes& times,
              bool expects_numbers)
      : log_(log),
        source_(source),
        times_(times),
        is_given_(!log.options().time_column.empty()),
        expects_numbers_(expects_numbers),
        has_numbers_(source.dates == nullptr && has_plain_numbers(*source.times)),
        has_day_numbers_(source.dates != nullptr && log.options().date_column.empty() &&
                         source.times->kind() < Timestamp::Kind::date &&
                         has_plain_numbers(*source.dates)) {}

  /// `events` are those of a trace in the order of their times. The file has them by their numbers.
  std::optional<TimeDoubt> in_trace(std::span<const std::uint32_t> events) const {
    if (std::ranges::is_sorted(events)) return std::nullopt;
    if (has_day_numbers_) {
      return doubt(events[0],
                   fmt::format("{} in {} may not be a whole date (the option date_column "
                               "names the dates)",
                               quote((*source_.dates)[events[0]]), quote(source_.dates->name())));
    }
    if (has_numbers_) return is_given_ ? std::nullopt : in_numbers(events);
    for (std::size_t i = 1; i < events.size(); ++i) {
      if (auto found = between(events[i - 1], events[i])) return found;
    }
    if (auto found = in_years(events)) return found;
    return source_.may_end_next_day && source_.starts == nullptr && !is_given_ ? in_ends(events)
                                                                               : std::nullopt;
  }

 private:
  std::int64_t seconds(std::uint32_t event) const { return times_.instants[event].whole; }

  std::optional<TimeDoubt> doubt(std::uint32_t event, std::string cause) const {
    return TimeDoubt{log_.events()[event].line, std::move(cause)};
  }

  std::optional<TimeDoubt> doubt_value(std::uint32_t event, std::string_view cause) const {
    const std::string_view time = (*source_.times)[event];
    const bool joined = source_.dates != nullptr && source_.times->kind() < Timestamp::Kind::date;
    return doubt(event,
                 fmt::format("{} {}",
                             quote(joined ? fmt::format("{} {}", (*source_.dates)[event], time)
                                          : std::string(time)),
                             cause));
  }

  std::optional<TimeDoubt> in_numbers(std::span<const std::uint32_t> events) const {
    if (!expects_numbers_) return doubt_value(events[0], "is a plain number, and may be no time");
    // A time of day or a date without its marks gives itself away by a zero in front, as in 0010.
    static const RE2 padded(R"(0\d([.,]?\d\d){1,3})");
    for (const std::uint32_t event : events) {
      if (RE2::FullMatch(std::string((*source_.times)[event]), padded))
        return doubt_value(event, "is read as a plain number");
    }
    return std::nullopt;
  }

  /// The two events are neighbours in time.
  std::optional<TimeDoubt> between(std::uint32_t earlier, std::uint32_t later) const {
    const TimeOmissions first = times_.omissions[earlier];
    const TimeOmissions second = times_.omissions[later];
    const auto gap = static_cast<double>(seconds(later)) - static_cast<double>(seconds(earlier));
    if (first.date != second.date && gap > 366 * day_seconds)
      return doubt_value(first.date ? earlier : later, "seems to stand for a missing date");
    if (first.year != second.year)
      return doubt_value(first.year ? earlier : later, "has no year, unlike other dates");
    if (first.day && !second.day && gap < 31 * day_seconds)
      return doubt_value(earlier, "has no day, unlike other events of that month");
    if (first.clock && !second.clock && gap < day_seconds)
      return doubt_value(earlier, "has no time of day, unlike other events of that day");
    // No zone is further from UTC.
    if (first.zone != second.zone && gap <= 14 * 3600)
      return doubt_value(first.zone ? earlier : later, "has no time zone, unlike times near it");
    return std::nullopt;
  }

  /// "Mar 24" may also be a month and its year.
  std::optional<TimeDoubt> in_years(std::span<const std::uint32_t> events) const {
    const TimeOmissions first = times_.omissions[events[0]];
    if (!first.year ||
        (!first.clock && seconds(events.back()) - seconds(events[0]) <= 183 * day_seconds))
      return std::nullopt;
    return doubt_value(events[0], "has no year");
  }

  /// An end may be after midnight if the file has it after one that is much later on its date.
  std::optional<TimeDoubt> in_ends(std::span<const std::uint32_t> events) const {
    EventOrder rows(events.begin(), events.end());
    std::ranges::sort(rows);
    for (std::size_t i = 1; i < rows.size(); ++i) {
      if ((*source_.dates)[rows[i]] == (*source_.dates)[rows[i - 1]] &&
          seconds(rows[i - 1]) - seconds(rows[i]) > day_seconds / 2)
        return doubt_value(rows[i], "may be an end on the next day");
    }
    return std::nullopt;
  }

  const LogBuilder& log_;
  const TimeSource& source_;
  const EventTimes& times_;
  bool is_given_;
  bool expects_numbers_;
  bool has_numbers_;
  bool has_day_numbers_;
};

}  // namespace

bool has_plain_numbers(const TimeColumn& column) {
  if (column.kind() != Timestamp::Kind::number) return false;
  static const RE2 moment(
      R"((1\d|2[0-4])\d{8}(\d{3}){0,3}|)"
      R"((19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{2}|\d{4}|\d{6}|\d{9})?)");
  static const RE2 unit(R"((?i)(^|\PL|time)(m?s|sec|seconds)\PL*$)");
  const bool has_unit = RE2::PartialMatch(column.name(), unit);
  std::size_t width = 0;
  for (std::size_t event = 0; event < column.size(); ++event) {
    poll_budget();
    const std::optional<Timestamp> time = time_in_any_format(column[event]);
    const std::string digits = time ? std::to_string(time->instant.whole) : "";
    if (event == 0) width = digits.size();
    // Excel's serial dates from 2009 to 2036 have five digits, and begin with 4.
    const bool is_serial = !has_unit && digits.size() == 5 && digits[0] == '4';
    if (digits.size() != width || !(is_serial || RE2::FullMatch(digits, moment))) return true;
  }
  return false;
}

std::optional<TimeDoubt> doubt_about(const LogBuilder& log, const EventOrder& file_order,
                                     const TimeSource& source, const EventTimes& times,
                                     bool expects_numbers) {
  if (times.order == file_order) return std::nullopt;
  const DoubtFinder finder(log, source, times, expects_numbers);
  std::optional<TimeDoubt> found;
  for_each_trace(log, times.order, [&](std::span<const std::uint32_t> events) {
    if (!found) found = finder.in_trace(events);
  });
  return found;
}

}  // namespace troupe::detail
