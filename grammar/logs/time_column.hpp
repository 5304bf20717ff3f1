// A column of times in an event log, as its file has them.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/timestamp.hpp"

namespace troupe::detail {

/// The formats that a column may have.
inline constexpr std::array<TimeFormat, 4> time_formats{
    {{DateOrder::day_first, DecimalMark::point},
     {DateOrder::month_first, DecimalMark::point},
     {DateOrder::year_first, DecimalMark::point},
     {DateOrder::day_first, DecimalMark::comma}}};

/// Whether a time's day only stands in for a missing one.
inline bool is_placeholder(const Timestamp& time) {
  return time.kind >= Timestamp::Kind::date && is_placeholder_day(time.day);
}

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

}  // namespace troupe::detail
