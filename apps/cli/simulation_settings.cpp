#include "apps/cli/simulation_settings.hpp"

#include <fmt/format.h>

#include <cmath>

#include "apps/cli/loading.hpp"
#include "base/text/escape.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"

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

Simulation simulation_for(const Settings& settings) {
  const SimulationSettings& given = settings.simulation;
  if (!given.script.empty() &&
      (given.overlap || !settings.files.empty() || !settings.texts.empty())) {
    throw Error("--script takes the place of sentences, and of --overlap");
  }
  Simulation simulation = given.options;
  simulation.limits = limits_of(settings);
  simulation.plot = !given.plot.empty();
  simulation.trace = !given.trace.empty();
  return simulation;
}

std::vector<MachineSetting> settings_in(std::span<const std::string> written) {
  std::vector<MachineSetting> all;
  for (const std::string_view each : written) {
    const std::size_t sign = each.find('=');
    if (sign == std::string_view::npos) {
      throw Error(detail::quote(each) + " has no =; write --set KEY=VALUE or --sweep KEY=V1,V2");
    }
    std::string key(detail::trimmed(each.substr(0, sign)));
    std::ranges::replace(key, '-', '_');
    all.push_back({std::move(key), std::string(unquoted(each.substr(sign + 1)))});
  }
  return all;
}

std::string_view unquoted(std::string_view value) {
  value = detail::trimmed(value);
  const bool is_quoted = value.size() > 1 && (value[0] == '"' || value[0] == '\'') &&
                         value.find(value[0], 1) == value.size() - 1;
  return is_quoted ? value.substr(1, value.size() - 2) : value;
}

std::vector<MachineSetting> machine_settings(const Settings& settings) {
  const SimulationSettings& given = settings.simulation;
  std::vector<MachineSetting> all;
  if (given.processors != 0) all.push_back({"processors", std::to_string(given.processors)});
  if (given.word_delay != SIZE_MAX) all.push_back({"word_delay", std::to_string(given.word_delay)});
  if (given.best != 0) all.push_back({"best", std::to_string(given.best)});
  if (given.eliminate_type1) all.push_back({"eliminate_type1", "true"});
  std::ranges::move(settings_in(given.set), std::back_inserter(all));
  return all;
}

std::optional<OutputFile> output_file(const std::string& path, const Settings& settings,
                                      const std::string& other_output) {
  if (path.empty()) return std::nullopt;
  if (path == "-")
    throw Error("a plot or a trace needs a file, since the results take standard output");
  const auto& [certificate, key, authority] = settings.options.cluster.credentials;
  std::vector<std::string> others = settings.files;
  others.insert(others.end(), {"/dev/stdin", settings.config, settings.grammar, settings.filter,
                               settings.simulation.machine, settings.simulation.script, certificate,
                               key, authority, other_output});
  return OutputFile(path, others);
}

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
