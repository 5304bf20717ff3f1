#include "apps/cli/simulation_fields.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/text/escape.hpp"
#include "base/text/number.hpp"

namespace troupe::cli {

namespace {

std::string plain(const Json& value) {
  return value.is_string() ? value.get<std::string>() : value.dump();
}

std::string cell(const Json& value) {
  if (value.is_null()) return "";
  if (value.is_number()) return value.dump();
  if (!value.is_array()) return detail::csv_field(plain(value));
  std::string items;
  for (const Json& item : value) items += (items.empty() ? "" : " ") + plain(item);
  return detail::csv_field(items);
}

}  // namespace

Json settings_as_json(std::span<const MachineSetting> settings) {
  Json object = Json::object();
  for (const auto& [key, value] : settings) {
    Json& own = object[key] = value;
    if (key == "mapping") continue;
    if (const auto real = detail::number_of<double>(value)) own = *real;
    if (const auto whole = detail::number_of<std::uint64_t>(value)) own = *whole;
    if (value == "true" || value == "false") own = value == "true";
  }
  return object;
}

double rounded(double share) { return std::round(share * 1e6) / 1e6; }

double seconds_in(std::uint64_t time, double unit_seconds) {
  return detail::number_of<double>(fmt::format("{:.6g}", static_cast<double>(time) * unit_seconds))
      .value_or(0);
}

std::string csv_row(const Json& object, std::span<const std::string> columns) {
  std::string line;
  for (const std::string& column : columns) line += cell(object.value(column, Json())) + ',';
  line.back() = '\n';
  return line;
}

}  // namespace troupe::cli
