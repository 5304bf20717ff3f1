// Reads an event log's times, and orders its events by them. All values are read in one format,
// which is the one that fits them best.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits/budget.hpp"
#include "grammar/logs/log_builder.hpp"
#include "grammar/logs/time_column.hpp"

namespace troupe::detail {

/// Calls `visit` with each trace's part of `order`.
void for_each_trace(const LogBuilder& log, auto& order, auto visit) {
  const auto trace = [&](std::size_t i) { return log.events()[order[i]].trace; };
  for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
    while (last < order.size() && trace(last) == trace(first)) ++last;
    poll_budget(last - first);
    visit(std::span(&order[first], last - first));
  }
}

/// The columns that make up the events' times.
struct TimeSource {
  const TimeColumn* times;
  const TimeColumn* dates = nullptr;  ///< gives the days for times that have none
  /// Whether the times are those at which activities end, while they may begin on the dates.
  bool may_end_next_day = false;
  const TimeColumn* starts = nullptr;  ///< the times of day at which they then begin
};

/// What a value leaves unsaid.
struct TimeOmissions {
  bool date : 1;  ///< it has a placeholder for one
  bool year : 1;
  bool day : 1;
  bool clock : 1;
  bool zone : 1;
};

struct EventTimes {
  /// Whether some event is earlier than the one before it in its trace.
  bool contradicts(const LogBuilder& log, const EventOrder& other) const;

  std::vector<Instant> instants;  ///< by event
  std::vector<TimeOmissions> omissions;
  EventOrder order;
  bool varies = false;  ///< whether the events of some trace have different times
  std::vector<std::string> warnings;
  /// Unless it is empty, why the column cannot be read; all else is empty then.
  std::string fault;
  std::size_t fault_line = 0;
  /// The value that cannot be read, if it is among the dates.
  std::optional<std::string_view> faulty_date;
};

EventTimes read_times(const LogBuilder& log, const EventOrder& file_order,
                      const TimeSource& source);

}  // namespace troupe::detail
