#include "grammar/logs/time_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "base/text/time_zones.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {

namespace {

using TimeKind = Timestamp::Kind;

/// How often an event is earlier than the one before it.
std::size_t steps_back(const LogBuilder& log, const EventOrder& order,
                       const std::vector<Instant>& instants) {
  std::size_t count = 0;
  for_each_trace(log, order, [&](std::span<const std::uint32_t> events) {
    for (std::size_t i = 1; i < events.size(); ++i) {
      if (instants[events[i]] < instants[events[i - 1]]) ++count;
    }
  });
  return count;
}

/// All values in one format.
struct TimeReading {
  TimeFormat format;
  std::vector<Instant> instants;  // up to the first that cannot be read
  std::vector<TimeOmissions> omissions;
  std::string fault;
  std::optional<std::string_view> faulty_date;
  std::optional<std::size_t> example;  // an event whose time depends on the format
  TimeKind kind = TimeKind::number;    // a date counts as one with a time
  std::set<std::string> zones;
  std::string ambiguous_zone;
  std::vector<Instant> other_instants;  // if that zone has its other meaning
  std::size_t steps_back = 0;
  double span = 0;
};

class TimeReader {
 public:
  TimeReader(const LogBuilder& log, const EventOrder& file_order, const TimeSource& source)
      : log_(log),
        file_order_(file_order),
        times_(*source.times),
        dates_(source.dates),
        starts_(source.starts) {}

  EventTimes read() && {
    std::vector<TimeReading> readings = read_in_each_format();
    TimeReading* best = readings.data();
    for (TimeReading& other : readings) {
      if (is_better(other, *best)) best = &other;
    }
    if (!best->fault.empty()) {
      return {.fault = best->fault,
              .fault_line = log_.events()[best->instants.size()].line,
              .faulty_date = best->faulty_date};
    }
    if (best->kind == TimeKind::time_of_day && !counts_on(*best)) pass_midnight(*best);
    result_.instants = std::move(best->instants);
    result_.omissions = std::move(best->omissions);
    sort();
    for (const TimeReading& other : readings) {
      if (&other == best || !other.fault.empty()) continue;
      if (steps_back(log_, result_.order, other.instants) == 0) continue;
      warn_of_format(*best);
      break;
    }
    warn_of_zones(*best);
    return std::move(result_);
  }

 private:
  std::vector<TimeReading> read_in_each_format() const {
    const TimeFormat given = log_.options().time_format;
    std::vector<TimeReading> readings;
    for (TimeFormat format : time_formats) {
      if (given.date_order != DateOrder::detected) format.date_order = given.date_order;
      if (given.decimal_mark != DecimalMark::detected) format.decimal_mark = given.decimal_mark;
      if (std::ranges::count(readings, format, &TimeReading::format) > 0) continue;
      if (!readings.empty() && !may_differ(readings.front(), format)) continue;
      readings.push_back(read_in(format));
    }
    return readings;
  }

  bool may_differ(const TimeReading& first, TimeFormat format) const {
    if (!first.fault.empty()) return true;
    return first.example && (format.decimal_mark == first.format.decimal_mark
                                 ? first.kind != TimeKind::number || dates_ != nullptr
                                 : first.kind == TimeKind::number);
  }

  TimeReading read_in(TimeFormat format) const {
    TimeReading reading{.format = format};
    reading.instants.reserve(file_order_.size());
    std::vector<const std::string*> zones;
    zones.reserve(file_order_.size());
    for (std::size_t event = 0; event < file_order_.size(); ++event) {
      poll_budget();
      const std::optional<Timestamp> time = read_value(event, reading);
      if (!time) return reading;
      if (time->depends_on_format && !reading.example) reading.example = event;
      reading.instants.push_back(time->instant);
      reading.omissions.push_back({.date = is_placeholder(*time),
                                   .year = time->lacks_year,
                                   .day = time->lacks_day,
                                   .clock = time->kind == TimeKind::date,
                                   .zone = !time->has_zone});
      zones.push_back(&*reading.zones.insert(time->zone).first);
    }
    if (std::ranges::all_of(reading.omissions, [](TimeOmissions own) { return own.year; }))
      pass_new_year(reading.instants);
    if (reading.zones.size() > 1) apply_zones(zones, reading);
    reading.steps_back = steps_back(log_, file_order_, reading.instants);
    const auto [first, last] = std::ranges::minmax(reading.instants);
    reading.span = static_cast<double>(last.whole) - static_cast<double>(first.whole);
    return reading;
  }

  /// Dates without a year pass New Year if that brings them all within half a year.
  static void pass_new_year(std::vector<Instant>& instants) {
    constexpr std::int64_t year = 366 * day_seconds;
    const std::int64_t last = std::ranges::max(instants).whole;
    std::vector<Instant> moved = instants;
    for (Instant& instant : moved) {
      if (last - instant.whole > year / 2) instant.whole += year;
    }
    const auto [earliest, latest] = std::ranges::minmax(moved);
    if (latest.whole - earliest.whole <= year / 2) instants = std::move(moved);
  }

  /// `zones` has the name of each event's zone.
  static void apply_zones(const std::vector<const std::string*>& zones, TimeReading& reading) {
    std::map<const std::string*, ZoneOffset> offsets;
    for (const std::string& zone : reading.zones) {
      poll_budget();
      const ZoneOffset own = offsets[&zone] =
          zone_offset(zone, reading.zones).value_or(ZoneOffset());
      if (own.other != own.likeliest) reading.ambiguous_zone = zone;
    }
    if (!reading.ambiguous_zone.empty()) reading.other_instants = reading.instants;
    for (std::size_t event = 0; event < zones.size(); ++event) {
      const ZoneOffset own = offsets[zones[event]];
      reading.instants[event].whole -= own.likeliest * 60L;
      if (!reading.other_instants.empty()) reading.other_instants[event].whole -= own.other * 60L;
    }
  }

  /// Nothing if it has set the reading's fault.
  std::optional<Timestamp> read_value(std::size_t event, TimeReading& reading) const {
    const auto refuse = [&](std::string_view text, std::string_view cause) {
      reading.fault = fmt::format("{} {}", quote(text), cause);
      return std::nullopt;
    };
    constexpr std::string_view no_time = "is not a time; write it as in 2024-03-31 14:05:00";
    std::optional<Timestamp> time = timestamp_of(times_[event], reading.format);
    if (!time) return refuse(times_[event], no_time);
    // Simulated logs begin in 1970, so that day is a dummy only beside a column of dates.
    if (const auto dummy = times_.dummy_day(); dummy && (*dummy < -1 || dates_ != nullptr)) {
      time->instant.whole -= time->day * day_seconds;
      time->kind = TimeKind::time_of_day;
    }
    if (dates_ != nullptr && time->kind < TimeKind::date) {
      const std::optional<Timestamp> date = timestamp_of((*dates_)[event], reading.format);
      if (!date || date->kind == TimeKind::time_of_day)
        return refuse(reading.faulty_date.emplace((*dates_)[event]), no_time);
      if (ends_next_day(event, *time)) time->instant.whole += day_seconds;
      add_day(*time, *date);
    }
    const TimeKind kind = time->kind == TimeKind::date ? TimeKind::date_and_time : time->kind;
    if (event == 0) reading.kind = kind;
    if (kind == reading.kind) return time;
    return refuse(times_[event], "cannot be compared with the time " + quote(times_[0]));
  }

  bool ends_next_day(std::size_t event, const Timestamp& end) const {
    const auto start = starts_ == nullptr ? std::nullopt : time_in_any_format((*starts_)[event]);
    return start && end.kind == TimeKind::time_of_day &&
           end.instant.whole < start->instant.whole - start->day * day_seconds;
  }

  /// A date that is a number counts days. A time that is one only orders the events of a day.
  static void add_day(Timestamp& time, const Timestamp& date) {
    constexpr std::int64_t most_days = 1'000'000'000'000;
    const std::int64_t day = date.kind == TimeKind::number
                                 ? std::clamp(date.instant.whole, -most_days, most_days)
                                 : date.day;
    if (time.kind == TimeKind::number) {
      time.instant = {day, static_cast<double>(time.instant.whole) + time.instant.fraction};
    } else {
      time.instant.whole += day * day_seconds;
      time.kind = TimeKind::date_and_time;
    }
    time.day = date.day;
    time.lacks_year = date.lacks_year;
    time.depends_on_format = time.depends_on_format || date.depends_on_format;
  }

  bool is_better(const TimeReading& other, const TimeReading& best) const {
    if (!other.fault.empty() || !best.fault.empty())
      return other.instants.size() > best.instants.size();
    // Days that are taken for years stretch a log over decades.
    if (other.format.date_order == DateOrder::year_first && other.span != best.span)
      return other.span < best.span;
    if (other.format.decimal_mark == best.format.decimal_mark)
      return other.steps_back < best.steps_back;
    if (std::ranges::none_of(file_order_, [&](std::uint32_t event) {
          return times_[event].find(',') != std::string_view::npos;
        }))
      return other.steps_back == 0 && best.steps_back > 0 && other.span < best.span;
    return std::pair(other.steps_back, other.span) < std::pair(best.steps_back, best.span);
  }

  /// Whether times of day go on past 24:00, so that they do not begin again at midnight.
  static bool counts_on(const TimeReading& reading) {
    return std::ranges::all_of(reading.omissions, [](TimeOmissions own) { return own.zone; }) &&
           std::ranges::max(reading.instants).whole > day_seconds;
  }

  /// Times without a day. A trace stays as it is if each of its steps back is a shorter one
  /// forward.
  void pass_midnight(TimeReading& reading) {
    std::size_t kept = 0;
    std::size_t sorted = 0;
    std::vector<Instant>& instants = reading.instants;
    for_each_trace(log_, file_order_, [&](std::span<const std::uint32_t> events) {
      std::vector<std::int64_t> days{0};
      for (std::size_t i = 1; i < events.size(); ++i) {
        const bool back = instants[events[i]] < instants[events[i - 1]];
        if (back && instants[events[i - 1]].whole - instants[events[i]].whole <= day_seconds / 2)
          return static_cast<void>(++sorted);
        days.push_back(days.back() + (back ? 1 : 0));
      }
      if (days.back() > 0) ++kept;
      for (std::size_t i = 0; i < events.size(); ++i)
        instants[events[i]].whole += days[i] * day_seconds;
    });
    if (kept + sorted == 0) return;
    result_.warnings.push_back(fmt::format(
        "{} has times without dates, and some go back; {}; the option date_column names the "
        "dates, and the option time_column = none keeps the file's order",
        quote(times_.name()),
        sorted == 0 ? "they are taken to pass midnight"
                    : "a case is sorted as one day's unless it seems to pass midnight"));
  }

  void sort() {
    result_.order = file_order_;
    const auto time = [&](std::uint32_t event) { return result_.instants[event]; };
    for_each_trace(log_, result_.order, [&](std::span<std::uint32_t> events) {
      if (!std::ranges::is_sorted(events, {}, time)) std::ranges::stable_sort(events, {}, time);
      result_.varies = result_.varies || time(events.front()) != time(events.back());
    });
  }

  void warn_of_format(const TimeReading& best) {
    constexpr std::array<std::string_view, 4> orders{"", "day", "month", "year"};
    const std::size_t event = best.example.value_or(0);
    if (best.kind == TimeKind::number && dates_ == nullptr) {
      result_.warnings.push_back(fmt::format(
          "times such as {} are read with a decimal {}, and the other way orders the events "
          "otherwise; the option decimal_mark settles it",
          quote(times_[event]),
          best.format.decimal_mark == DecimalMark::comma ? "comma" : "point"));
      return;
    }
    const bool dated = kind_of_time(times_[event]) >= TimeKind::date;
    result_.warnings.push_back(fmt::format(
        "dates such as {} are read with the {} first, and another way orders the events otherwise; "
        "the option date_order settles it",
        quote(dated || dates_ == nullptr ? times_[event] : (*dates_)[event]),
        orders.at(static_cast<std::size_t>(best.format.date_order))));
  }

  void warn_of_zones(const TimeReading& best) {
    const std::set<std::string>& zones = best.zones;
    if (!best.ambiguous_zone.empty() && steps_back(log_, result_.order, best.other_instants) > 0) {
      const ZoneOffset offset = zone_offset(best.ambiguous_zone, zones).value_or(ZoneOffset());
      result_.warnings.push_back(fmt::format(
          "the time zone {} is taken for UTC{:+}, and as UTC{:+} it orders the events otherwise; "
          "write offsets, or keep the file's order with the option time_column = none",
          quote(best.ambiguous_zone), offset.likeliest / 60.0, offset.other / 60.0));
    }
    const auto unknown =
        std::ranges::find_if(zones, [&](const auto& zone) { return !zone_offset(zone, zones); });
    if (zones.size() < 2 || unknown == zones.end()) return;
    result_.warnings.push_back(
        fmt::format("the time zone {} has no known offset, and is taken for UTC; write offsets, or "
                    "keep the file's order with the option time_column = none",
                    quote(*unknown)));
  }

  const LogBuilder& log_;
  const EventOrder& file_order_;
  const TimeColumn& times_;
  const TimeColumn* dates_;
  const TimeColumn* starts_;
  EventTimes result_;
};

}  // namespace

bool EventTimes::contradicts(const LogBuilder& log, const EventOrder& other) const {
  return steps_back(log, other, instants) > 0;
}

EventTimes read_times(const LogBuilder& log, const EventOrder& file_order,
                      const TimeSource& source) {
  return TimeReader(log, file_order, source).read();
}

}  // namespace troupe::detail
