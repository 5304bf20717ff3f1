// A column of times in an event log, and the ways to read it. All its values are read in one
// format.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits/budget.hpp"
#include "base/text/timestamp.hpp"
#include "grammar/input/log_builder.hpp"

namespace troupe::detail {

class TimeColumn {
 public:
  explicit TimeColumn(std::string name) : name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  std::size_t size() const { return ends_.size(); }
  /// That of the first value. Times on a dummy day are times of day.
  std::optional<Timestamp::Kind> kind() const {
    return dummy_day() ? Timestamp::Kind::time_of_day : kind_;
  }
  /// The day of all its times, if that is a placeholder, as Excel's 1899-12-30 is.
  std::optional<std::int64_t> dummy_day() const { return has_clock_ ? placeholder_ : std::nullopt; }
  void add(std::string_view text);
  std::string_view operator[](std::size_t event) const {
    const std::size_t begin = event == 0 ? 0 : ends_[event - 1];
    return std::string_view(texts_).substr(begin, ends_[event] - begin);
  }

 private:
  std::string name_;
  std::string texts_;
  std::vector<std::size_t> ends_;
  std::optional<Timestamp::Kind> kind_;
  std::optional<std::int64_t> placeholder_;
  bool has_clock_ = false;
};

/// In the first format that reads `text`.
std::optional<Timestamp> time_in_any_format(std::string_view text);
std::optional<Timestamp::Kind> kind_of_time(std::string_view text);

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
