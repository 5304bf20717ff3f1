#include "grammar/log/moment.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <string>
#include <vector>

#include "grammar/text/number.hpp"
#include "grammar/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// Returns what follows the date; null if there is none.
const char* read_date(const std::string& text, bool day_first, std::tm& date) {
  const auto digits = [&](std::size_t from) {
    return std::min(text.find_first_not_of("0123456789", from), text.size()) - from;
  };
  std::vector<std::string> formats{"%d %b %Y", "%d-%b-%Y",     "%d. %b %Y",    "%b %d, %Y",
                                   "%b %d %Y", "%a, %d %b %Y", "%A, %B %d, %Y"};
  if (digits(0) >= 8) {
    formats = {"%4Y%2m%2d"};
  } else if (digits(0) == 4) {
    formats = {"%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d"};
  } else {
    for (const char mark : {'/', '-', '.'})
      formats.push_back(
          fmt::format("%{1}{0}%{2}{0}%Y", mark, day_first ? 'd' : 'm', day_first ? 'm' : 'd'));
  }
  for (const std::string& format : formats) {
    const char* const rest = strptime(text.c_str(), format.c_str(), &(date = {}));
    if (rest == nullptr) continue;
    if (date.tm_year < 100 - 1900) date.tm_year += date.tm_year < 69 - 1900 ? 2000 : 1900;
    return rest;
  }
  return nullptr;
}

/// Seconds from midnight in UTC.
std::optional<long double> read_time(const char* text) {
  static const RE2 shape(
      R"((?i)[T ,]*(?:(\d\d?)[:.]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?\s*([ap]m)?)?\s*(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?)");
  std::array<std::string, 7> parts;
  auto& [hours, minutes, seconds, half, sign, zone_hours, zone_minutes] = parts;
  if (!RE2::FullMatch(text, shape, &hours, &minutes, &seconds, &half, &sign, &zone_hours,
                      &zone_minutes))
    return std::nullopt;
  std::ranges::replace(seconds, ',', '.');
  const auto whole = [](const std::string& part) { return number_of<int>(part).value_or(0); };
  if (whole(hours) > 24 || whole(minutes) > 59) return std::nullopt;
  const int hour =
      half.empty() ? whole(hours) : whole(hours) % 12 + (folded(half) == "pm" ? 12 : 0);
  const int zone = (whole(zone_hours) * 60 + whole(zone_minutes)) * (sign == "-" ? -1 : 1);
  return (hour * 60 + whole(minutes) - zone) * 60.0L + number_of<double>(seconds).value_or(0);
}

}  // namespace

std::optional<long double> moment_of(std::string_view text, bool day_first) {
  std::string plain = underscored(text);
  std::ranges::replace(plain, '_', ' ');
  std::string decimal = plain;
  std::ranges::replace(decimal, ',', '.');
  if (const auto whole = number_of<std::int64_t>(decimal)) return *whole;
  if (const auto number = number_of<double>(decimal); number && std::isfinite(*number))
    return *number;
  std::tm date{};
  const char* const rest = read_date(plain, day_first, date);
  if (rest == nullptr) return plain.empty() ? std::nullopt : read_time(plain.c_str());
  const auto time = read_time(rest);
  if (!time) return std::nullopt;
  return static_cast<long double>(timegm(&date)) + *time;
}

}  // namespace troupe::detail
