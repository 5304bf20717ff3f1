#include "apps/cli/simulation_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "base/text/escape.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {

namespace {

template <class Number>
Json or_null(const std::optional<Number>& number) {
  return number ? Json(*number) : Json();
}

double rounded(double share) { return std::round(share * 1e6) / 1e6; }

double processor_use(const Timing& part, const Round& round) {
  return part.speed_up() / static_cast<double>(round.processors);
}

void add_totals(Json& object, const Timing& totals, const Round& round) {
  object["finish_time"] = totals.finish;
  object["work"] = totals.work;
  object["critical_path"] = totals.critical_path;
  object["speed_up"] = rounded(totals.speed_up());
  object["processor_use"] = rounded(processor_use(totals, round));
}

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

std::vector<std::string> columns_for(const SimulationSettings& given) {
  std::string names =
      given.script.empty()
          ? "file line words length count first_tree_time first_tree_height last_tree_time"
          : "file line tag op length count cancellations";
  if (given.script.empty() && given.options.each_tree) names += " tree_times";
  names += " finish_time work critical_path speed_up processor_use processors";
  if (given.overlap)
    names +=
        " machine_finish_time machine_work machine_critical_path machine_speed_up "
        "machine_processor_use";
  names +=
      " busiest_agent busiest_line busiest_work events_committed events_rolled_back anti_messages "
      "failure";
  const auto words = detail::split_words(names);
  return {words.begin(), words.end()};
}

}  // namespace

SimulationReport::SimulationReport(const Settings& settings, Console& console)
    : settings_(settings),
      console_(console),
      requests_(!settings.simulation.script.empty()),
      columns_(columns_for(settings.simulation)) {
  if (settings.format == "csv") console.print(fmt::format("{}\n", fmt::join(columns_, ",")));
}

void SimulationReport::print(std::span<const SimulatedInput> subjects, const Round& round) {
  for (std::size_t i = 0; i < subjects.size(); ++i) {
    if (settings_.format != "text") {
      print_fields(fields(subjects[i], round.sentences[i], round));
      continue;
    }
    console_.print(fmt::format("{}: {}\n", subjects[i].place, subjects[i].shown));
    print_trees(round.sentences[i]);
    if (!settings_.simulation.overlap) continue;
    const Timing& own = round.sentences[i];
    row("quiet", fmt::format("at {}, after {} units of work", own.finish, own.work));
    console_.print(i + 1 < subjects.size() ? "\n" : "\nall sentences together\n");
  }
  if (settings_.format == "text") print_machine(round);
}

void SimulationReport::print_failure(const SimulatedInput& subject, const std::string& message) {
  if (settings_.format == "text") return;
  Json object = subject.head;
  object["failure"] = message;
  print_fields(std::move(object));
}

Json SimulationReport::fields(const SimulatedInput& subject, const Timing& timing,
                              const Round& round) const {
  Json object = subject.head;
  // An ordered object copies its values when it grows.
  object.get_ref<Json::object_t&>().reserve(40);
  object["length"] = timing.length;
  object["count"] = timing.count;
  if (requests_) {
    object["cancellations"] = timing.cancellations;
  } else {
    object["first_tree_time"] = or_null(timing.first_tree);
    object["first_tree_height"] = or_null(timing.first_tree_height);
    object["last_tree_time"] = or_null(timing.last_tree);
    if (settings_.simulation.options.each_tree) object["tree_times"] = timing.tree_times;
  }
  add_totals(object, timing, round);
  object["processors"] = round.processors;
  if (settings_.simulation.overlap) add_totals(object["machine"], round.total, round);
  Json& busiest = object["busiest"] = Json::array();
  for (const Round::Load& load : round.busiest) {
    const AgentInfo& name = load.agent;
    busiest.push_back({{"number", name.number},
                       {"agent", name.label},
                       {"role", name.role},
                       {"rule", name.rule.empty() ? Json() : Json(name.rule)},
                       {"line", name.line == 0 ? Json() : Json(name.line)},
                       {"messages", load.messages},
                       {"work", load.work}});
  }
  object["events_committed"] = timing.messages;
  object["events_rolled_back"] = timing.events_rolled_back;
  object["anti_messages"] = timing.anti_messages;
  return object;
}

void SimulationReport::print_fields(Json object) {
  if (settings_.format == "json") {
    console_.print(json_line(object));
    return;
  }
  const auto flatten = [&](const std::string& prefix, const Json& part) {
    for (const auto& item : part.items()) object[prefix + item.key()] = item.value();
  };
  flatten("machine_", object.value("machine", Json::object()));
  if (const Json busiest = object["busiest"]; !busiest.empty()) flatten("busiest_", busiest[0]);
  std::string line;
  for (const std::string& column : columns_) line += cell(object[column]) + ',';
  line.back() = '\n';
  console_.print(line);
}

void SimulationReport::print_trees(const Timing& timing) {
  row("trees", timing.count);
  if (requests_) row("taken back", fmt::format("{} messages", timing.cancellations));
  if (!timing.first_tree || !timing.last_tree || !timing.first_tree_height) return;
  row("first tree", fmt::format("at {}, height {}", *timing.first_tree, *timing.first_tree_height));
  if (timing.tree_times.size() > 2) {
    const auto shown =
        std::span(timing.tree_times).first(std::min<std::size_t>(timing.tree_times.size(), 12));
    row("each tree", fmt::format("at {}{}", fmt::join(shown, ", "),
                                 shown.size() < timing.tree_times.size() ? ", …" : ""));
  }
  row("last tree", fmt::format("at {}", *timing.last_tree));
}

void SimulationReport::print_machine(const Round& round) {
  const Timing& all = round.total;
  row("quiet", fmt::format("at {}; the critical path is {}", all.finish, all.critical_path));
  row("work", fmt::format("{} units in {} events", all.work, all.messages));
  row("speed-up",
      fmt::format("{:.2f} on {} processor{}, {:.3g}% in use", all.speed_up(), round.processors,
                  round.processors == 1 ? "" : "s", 100 * processor_use(all, round)));
  for (const Round::Load& load : round.busiest) {
    const AgentInfo& name = load.agent;
    row(&load == round.busiest.data() ? "busiest" : "",
        fmt::format("work {:>{}}, {}{}", load.work, std::to_string(round.busiest[0].work).size(),
                    name.line == 0 ? "" : fmt::format("line {}: ", name.line),
                    detail::visible(name.label)));
  }
  row("kernel",
      fmt::format("{} rollbacks of {} events, {} anti-messages, {:.1f}% efficient\n", all.rollbacks,
                  all.events_rolled_back, all.anti_messages, 100 * all.efficiency()));
}

void SimulationReport::row(std::string_view name, std::string_view value) {
  console_.print(fmt::format("  {:<12}{}\n", name, value));
}

}  // namespace troupe::cli
