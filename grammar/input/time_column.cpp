#include "grammar/input/time_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/limits/budget.hpp"
#include "base/text/time_zones.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

using TimeKind = Timestamp::Kind;

constexpr std::array<TimeFormat, 4> time_formats{{{DateOrder::day_first, DecimalMark::point},
                                                  {DateOrder::month_first, DecimalMark::point},
                                                  {DateOrder::year_first, DecimalMark::point},
                                                  {DateOrder::day_first, DecimalMark::comma}}};

/// Calls `visit` with each trace's part of `order`.
void for_each_trace(const LogBuilder& log, auto& order, auto visit) {
  const auto trace = [&](std::size_t i) { return log.events()[order[i]].trace; };
  for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
    while (last < order.size() && trace(last) == trace(first)) ++last;
    poll_budget(last - first);
    visit(std::span(&order[first], last - first));
  }
}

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
  std::string fault;
  std::optional<std::size_t> example;  // an event whose time depends on the format
  TimeKind kind = TimeKind::number;    // a date counts as one with a time
  std::set<std::string> zones;
  std::size_t steps_back = 0;
  double span = 0;
};

class TimeReader {
 public:
  TimeReader(const LogBuilder& log, const EventOrder& file_order, const TimeColumn& times,
             const TimeColumn* dates)
      : log_(log), file_order_(file_order), times_(times), dates_(dates) {}

  EventTimes read() && {
    std::vector<TimeReading> readings = read_in_each_format();
    TimeReading* best = readings.data();
    for (TimeReading& other : readings) {
      if (is_better(other, *best)) best = &other;
    }
    if (!best->fault.empty())
      return {.fault = best->fault, .fault_line = log_.events()[best->instants.size()].line};
    if (best->kind == TimeKind::time_of_day) pass_midnight(*best);
    result_.instants = std::move(best->instants);
    sort();
    for (const TimeReading& other : readings) {
      if (&other == best || !other.fault.empty()) continue;
      if (steps_back(log_, result_.order, other.instants) == 0) continue;
      warn_of_format(*best);
      break;
    }
    warn_of_zones(best->zones);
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
      zones.push_back(&*reading.zones.insert(time->zone).first);
    }
    for (std::size_t event = 0; reading.zones.size() > 1 && event < zones.size(); ++event)
      reading.instants[event].whole -= zone_minutes(*zones[event], reading.zones).value_or(0) * 60L;
    reading.steps_back = steps_back(log_, file_order_, reading.instants);
    const auto [first, last] = std::ranges::minmax(reading.instants);
    reading.span = static_cast<double>(last.whole) - static_cast<double>(first.whole);
    return reading;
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
    if (time->kind == TimeKind::date) time->kind = TimeKind::date_and_time;
    if (dates_ != nullptr && time->kind != TimeKind::date_and_time) {
      const std::optional<Timestamp> date = timestamp_of((*dates_)[event], reading.format);
      if (!date || date->kind == TimeKind::time_of_day) return refuse((*dates_)[event], no_time);
      add_day(*time, *date);
    }
    if (event == 0) reading.kind = time->kind;
    if (time->kind == reading.kind) return time;
    return refuse(times_[event], "cannot be compared with the time " + quote(times_[0]));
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

  void warn_of_zones(const std::set<std::string>& zones) {
    const auto unknown =
        std::ranges::find_if(zones, [&](const auto& zone) { return !zone_minutes(zone, zones); });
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
  EventTimes result_;
};

}  // namespace

std::optional<Timestamp::Kind> kind_of_time(std::string_view text) {
  for (const TimeFormat format : time_formats) {
    if (const auto time = timestamp_of(text, format)) return time->kind;
  }
  return std::nullopt;
}

bool EventTimes::contradicts(const LogBuilder& log, const EventOrder& other) const {
  return steps_back(log, other, instants) > 0;
}

EventTimes read_times(const LogBuilder& log, const EventOrder& file_order, const TimeColumn& times,
                      const TimeColumn* dates) {
  return TimeReader(log, file_order, times, dates).read();
}

}  // namespace troupe::detail
