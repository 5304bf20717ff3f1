#include "grammar/logs/time_column.hpp"

namespace troupe::detail {

void TimeColumn::add(std::string_view text) {
  ends_.push_back(texts_.append(text).size());
  if (size() > 1 && !placeholder_) return;
  const std::optional<Timestamp> time = time_in_any_format(text);
  if (size() == 1 && time) kind_ = time->kind;
  if (!time || !is_placeholder(*time) || placeholder_.value_or(time->day) != time->day)
    return placeholder_.reset();
  placeholder_ = time->day;
  has_clock_ = has_clock_ || time->instant.whole != time->day * day_seconds;
}

std::optional<Timestamp> time_in_any_format(std::string_view text) {
  for (const TimeFormat format : time_formats) {
    if (auto time = timestamp_of(text, format)) return time;
  }
  return std::nullopt;
}

std::optional<Timestamp::Kind> kind_of_time(std::string_view text) {
  const std::optional<Timestamp> time = time_in_any_format(text);
  return time ? std::optional(time->kind) : std::nullopt;
}

}  // namespace troupe::detail
