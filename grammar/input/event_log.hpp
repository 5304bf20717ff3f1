// Reads process-mining event logs in XES or CSV. Tested in tests/apps/cli/process_test.cpp.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/line_reader.hpp"

namespace troupe::detail {

/// The events of one case, in order.
struct Trace {
  std::string name;
  std::size_t line = 0;
  std::vector<std::string> activities;
  std::vector<std::size_t> lines;  ///< of the events
};

/// A CSV's columns, or an XES's keys. Those that are empty are found by their usual names.
struct LogColumns {
  bool given() const { return !(trace + activity + time).empty(); }

  std::string trace;
  std::string activity;
  std::string time;
};

/// The cases in the order of their first events, if the file is a log; `first` is its first line
/// that is not blank, and was the last one read. Throws `Error` with the line of a mistake.
std::optional<std::vector<Trace>> read_log(std::string_view first, LineReader& lines,
                                           const LogColumns& columns);

/// `text` is all of a file.
std::vector<Trace> read_xes(std::string text, const std::string& name, const LogColumns& columns);
std::vector<Trace> read_csv(std::string_view text, const std::string& name,
                            const LogColumns& columns);

/// Whether a line names a case column and an activity column.
bool is_log_header(std::string_view line);

}  // namespace troupe::detail
