// A column of times in an event log, and the ways to read it. All its values are read in one
// format.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/timestamp.hpp"
#include "grammar/input/log_builder.hpp"

namespace troupe::detail {

class TimeColumn {
 public:
  explicit TimeColumn(std::string name) : name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  void add(std::string_view text) { ends_.push_back(texts_.append(text).size()); }
  std::string_view operator[](std::size_t event) const {
    const std::size_t begin = event == 0 ? 0 : ends_[event - 1];
    return std::string_view(texts_).substr(begin, ends_[event] - begin);
  }

 private:
  std::string name_;
  std::string texts_;
  std::vector<std::size_t> ends_;
};

/// Nothing if no format reads `text`.
std::optional<Timestamp::Kind> kind_of_time(std::string_view text);

struct EventTimes {
  /// Whether some event is earlier than the one before it in its trace.
  bool contradicts(const LogBuilder& log, const EventOrder& other) const;

  std::vector<Instant> instants;  ///< by event
  EventOrder order;
  bool varies = false;  ///< whether the events of some trace have different times
  std::vector<std::string> warnings;
  /// Unless it is empty, why the column cannot be read; all else is empty then.
  std::string fault;
  std::size_t fault_line = 0;
};

/// `dates`, which may be null, gives the days for times that have none.
EventTimes read_times(const LogBuilder& log, const EventOrder& file_order, const TimeColumn& times,
                      const TimeColumn* dates);

}  // namespace troupe::detail
