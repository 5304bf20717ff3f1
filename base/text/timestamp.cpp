#include "base/text/timestamp.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <map>
#include <string>
#include <vector>

#include "base/text/number.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// Returns what follows the date; null if there is none.
const char* read_date(const std::string& text, bool day_first, std::tm& date) {
  const auto digits = [&](std::size_t from) {
    return std::min(text.find_first_not_of("0123456789", from), text.size()) - from;
  };
  std::vector<std::string> formats{"%d %b %Y", "%d-%b-%Y",     "%d. %b %Y",     "%b %d, %Y",
                                   "%b %d %Y", "%a, %d %b %Y", "%A, %B %d, %Y", "%d/%b/%Y"};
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
    // strptime takes the 30th of February.
    std::tm normal = date;
    timegm(&normal);
    return normal.tm_mday == date.tm_mday ? rest : nullptr;
  }
  return nullptr;
}

/// Minutes east of Greenwich.
std::optional<int> named_zone(const std::string& name) {
  static const std::map<std::string, int> hours{
      {"", 0},     {"z", 0},    {"utc", 0},   {"gmt", 0},   {"wet", 0},  {"west", 1},
      {"bst", 1},  {"cet", 1},  {"cest", 2},  {"mez", 1},   {"mesz", 2}, {"eet", 2},
      {"eest", 3}, {"jst", 9},  {"aest", 10}, {"aedt", 11}, {"est", -5}, {"edt", -4},
      {"cst", -6}, {"cdt", -5}, {"mst", -7},  {"mdt", -6},  {"pst", -8}, {"pdt", -7}};
  const auto found = hours.find(folded(name));
  return found == hours.end() ? std::nullopt : std::optional(found->second * 60);
}

/// Seconds from midnight in UTC.
std::optional<long double> read_time(const char* text) {
  static const RE2 shape(
      R"((?i)[T ,:]*(?:(\d\d?)[:.]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?)?\s*([a-z]*)(?:([-+])(\d\d):?(\d\d)?)?)");
  std::array<std::string, 8> parts;
  auto& [hours, minutes, seconds, half, name, sign, zone_hours, zone_minutes] = parts;
  if (!RE2::FullMatch(text, shape, &hours, &minutes, &seconds, &half, &name, &sign, &zone_hours,
                      &zone_minutes))
    return std::nullopt;
  std::ranges::replace(seconds, ',', '.');
  const auto whole = [](const std::string& part) { return number_of<int>(part).value_or(0); };
  const auto named = named_zone(name);
  if (!named || whole(hours) > 24 || whole(minutes) > 59) return std::nullopt;
  const int hour = half.empty() ? whole(hours) : whole(hours) % 12 + (folded(half) == "p" ? 12 : 0);
  const int zone = *named + (whole(zone_hours) * 60 + whole(zone_minutes)) * (sign == "-" ? -1 : 1);
  return (hour * 60 + whole(minutes) - zone) * 60.0L + number_of<double>(seconds).value_or(0);
}

}  // namespace

std::optional<long double> timestamp_of(std::string_view text, bool day_first) {
  std::string plain = underscored(text);
  std::ranges::replace(plain, '_', ' ');
  std::string decimal = plain;
  std::ranges::replace(decimal, ',', '.');
  if (const auto whole = number_of<std::int64_t>(decimal)) return *whole;
  if (const auto number = number_of<double>(decimal); number && std::isfinite(*number))
    return *number;
  // As `date` and Java print it.
  static const RE2 year_last(R"(^\pL{3} +(\pL{3}) +(\d+) (\d+:.*) (\d{4})$)");
  RE2::Replace(&plain, year_last, R"(\1 \2 \4 \3)");
  std::tm date{};
  const char* const rest = read_date(plain, day_first, date);
  if (rest == nullptr) return plain.empty() ? std::nullopt : read_time(plain.c_str());
  const auto time = read_time(rest);
  if (!time) return std::nullopt;
  return static_cast<long double>(timegm(&date)) + *time;
}

bool is_time_of_day(const std::string& text) { return read_time(text.c_str()).has_value(); }

}  // namespace troupe::detail
