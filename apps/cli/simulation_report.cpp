#include "apps/cli/simulation_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "base/text/escape.hpp"
#include "base/text/unicode.hpp"
#include "agents/network/agent_names.hpp"

namespace troupe::cli {

using namespace detail::simulation;

namespace {

template <class Number>
Json or_null(const std::optional<Number>& number) {
  return number ? Json(*number) : Json();
}

double rounded(double share) { return std::round(share * 1e6) / 1e6; }

void add_tally(Json& object, const Tally& tally, const Round& round) {
  object["finish_time"] = tally.finish;
  object["work"] = tally.work;
  object["critical_path"] = tally.critical_path;
  object["speed_up"] = rounded(tally.speed_up());
  object["processor_use"] = rounded(round.processor_use(tally));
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

std::vector<std::string> columns_for(const SimulationSettings& wish) {
  std::string names =
      wish.script.empty()
          ? "file line words length count first_tree_time first_tree_height last_tree_time"
          : "file line tag op length count cancellations";
  if (wish.script.empty() && wish.apart) names += " tree_times";
  names += " finish_time work critical_path speed_up processor_use processors";
  if (wish.overlap)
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

Report::Report(const Settings& settings, const detail::network::Wiring& wiring, Console& console)
    : settings_(settings),
      wiring_(wiring),
      console_(console),
      requests_(!settings.simulation.script.empty()),
      columns_(columns_for(settings.simulation)) {
  if (settings.format == "csv") console.print(fmt::format("{}\n", fmt::join(columns_, ",")));
}

void Report::print(std::span<const Subject> subjects, const Round& round) {
  for (std::size_t i = 0; i < subjects.size(); ++i) {
    if (settings_.format != "text") {
      print_fields(fields(subjects[i], round.sentences[i], round));
      continue;
    }
    console_.print(fmt::format("{}: {}\n", subjects[i].place, subjects[i].shown));
    print_trees(round.sentences[i]);
    if (!settings_.simulation.overlap) continue;
    const Tally& own = round.sentences[i].tally;
    row("quiet", fmt::format("at {}, after {} units of work", own.finish, own.work));
    console_.print(i + 1 < subjects.size() ? "\n" : "\nall sentences together\n");
  }
  if (settings_.format == "text") print_machine(round);
}

void Report::print_failure(const Subject& subject, const std::string& message) {
  if (settings_.format == "text") return;
  Json object = subject.head;
  object["failure"] = message;
  print_fields(std::move(object));
}

Json Report::fields(const Subject& subject, const Timing& timing, const Round& round) const {
  Json object = subject.head;
  // An ordered object copies its values when it grows.
  object.get_ref<Json::object_t&>().reserve(40);
  object["length"] = timing.length;
  object["count"] = timing.count;
  if (requests_) {
    object["cancellations"] = timing.tally.cancellations;
  } else {
    object["first_tree_time"] = or_null(timing.first_tree);
    object["first_tree_height"] = or_null(timing.first_height);
    object["last_tree_time"] = or_null(timing.last_tree);
    if (settings_.simulation.apart) object["tree_times"] = timing.tree_times;
  }
  add_tally(object, timing.tally, round);
  object["processors"] = round.processors;
  if (settings_.simulation.overlap) add_tally(object["machine"], round.tally, round);
  Json& busiest = object["busiest"] = Json::array();
  for (const Load& load : round.busiest) {
    const AgentName name(wiring_, load.agent);
    busiest.push_back({{"number", detail::raw(load.agent)},
                       {"agent", name.label},
                       {"role", name.role},
                       {"rule", name.rule.empty() ? Json() : Json(name.rule)},
                       {"line", name.line == 0 ? Json() : Json(name.line)},
                       {"messages", load.messages},
                       {"work", load.work}});
  }
  object["events_committed"] = timing.tally.effort.committed;
  object["events_rolled_back"] = timing.tally.effort.rolled_back;
  object["anti_messages"] = timing.tally.effort.anti_messages;
  return object;
}

void Report::print_fields(Json object) {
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

void Report::print_trees(const Timing& timing) {
  row("trees", timing.count);
  if (requests_) row("taken back", fmt::format("{} messages", timing.tally.cancellations));
  if (!timing.first_tree || !timing.last_tree || !timing.first_height) return;
  row("first tree", fmt::format("at {}, height {}", *timing.first_tree, *timing.first_height));
  if (timing.tree_times.size() > 2) {
    const auto shown =
        std::span(timing.tree_times).first(std::min<std::size_t>(timing.tree_times.size(), 12));
    row("each tree", fmt::format("at {}{}", fmt::join(shown, ", "),
                                 shown.size() < timing.tree_times.size() ? ", …" : ""));
  }
  row("last tree", fmt::format("at {}", *timing.last_tree));
}

void Report::print_machine(const Round& round) {
  const Tally& all = round.tally;
  row("quiet", fmt::format("at {}; the critical path is {}", all.finish, all.critical_path));
  row("work", fmt::format("{} units in {} events", all.work, all.effort.committed));
  row("speed-up",
      fmt::format("{:.2f} on {} processor{}, {:.3g}% in use", all.speed_up(), round.processors,
                  round.processors == 1 ? "" : "s", 100 * round.processor_use(all)));
  for (const Load& load : round.busiest) {
    const AgentName name(wiring_, load.agent);
    row(&load == round.busiest.data() ? "busiest" : "",
        fmt::format("work {:>{}}, {}{}", load.work, std::to_string(round.busiest[0].work).size(),
                    name.line == 0 ? "" : fmt::format("line {}: ", name.line),
                    detail::visible(name.label)));
  }
  row("kernel", fmt::format("{} rollbacks of {} events, {} anti-messages, {:.1f}% efficient\n",
                            all.effort.rollbacks, all.effort.rolled_back, all.effort.anti_messages,
                            100 * all.effort.efficiency()));
}

void Report::row(std::string_view name, std::string_view value) {
  console_.print(fmt::format("  {:<12}{}\n", name, value));
}

}  // namespace troupe::cli
