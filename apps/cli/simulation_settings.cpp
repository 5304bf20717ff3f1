#include "apps/cli/simulation_settings.hpp"

#include "apps/cli/loading.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {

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

}  // namespace troupe::cli
