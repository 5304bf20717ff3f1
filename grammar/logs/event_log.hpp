// Reads process-mining event logs in XES or CSV, in memory that follows their events and not their
// text. Tested in tests/apps/cli/logs_test.py.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/line_reader.hpp"
#include "troupe/time_format.hpp"

namespace troupe::detail {

struct EventLog {
  struct Event {
    std::size_t line;
    std::uint32_t trace;
    std::uint32_t activity;
  };
  struct Trace {
    std::string name;
    std::size_t line;
  };

  std::vector<Trace> traces;  ///< in the order in which they begin
  std::vector<Event> events;  ///< by trace, and in order within it
  std::vector<std::string> activities;
};

/// As in `InputOptions`.
struct LogOptions {
  std::string case_column;
  std::string activity_column;
  std::string time_column;
  std::string date_column;
  TimeFormat time_format;
  std::string classifier;
  std::string lifecycle;
  /// Whether the model has an activity.
  std::function<bool(const std::string&)> knows;
  std::function<void(const std::string&)> on_warning;
};

/// Whether the file is XES, by its name or by what `lines` has ahead. Without an XML declaration it
/// is not if `is_word` holds for its first word, since it may then be a sentence.
bool is_xes(const LineReader& lines, const std::function<bool(std::string_view)>& is_word);
/// Reads what is left of the file. Throws `Error` with the line of a mistake.
EventLog read_xes(LineReader& lines, const LogOptions& options);

/// Nothing unless the file is a table of events. `first` is its first line that is not blank, and
/// was the last one read. Throws `Error` with the line of a mistake.
std::optional<EventLog> read_csv(std::string first, LineReader& lines, const LogOptions& options);

}  // namespace troupe::detail
