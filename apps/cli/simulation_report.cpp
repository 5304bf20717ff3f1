#include "apps/cli/simulation_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "apps/cli/simulation_fields.hpp"
#include "apps/cli/simulation_settings.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {

namespace {

template <class Number>
Json or_null(const std::optional<Number>& number) {
  return number ? Json(*number) : Json();
}

double processor_use(const Timing& part, const Round& round) {
  return part.speed_up() / static_cast<double>(round.processors);
}

void add_totals(Json& object, const Timing& totals, const Round& round) {
  object["finish_time"] = totals.finish;
  object["work"] = totals.work;
  object["critical_path"] = totals.critical_path;
  object["speed_up"] = rounded(totals.speed_up());
  object["processor_use"] = rounded(processor_use(totals, round));
  object["queue_wait"] = totals.queue_wait;
  object["link_wait"] = totals.link_wait;
  object["remote_messages"] = totals.remote_messages;
  object["hops"] = totals.hops;
}

Json critical_steps_as_json(const Timing& timing, bool with_words) {
  Json steps = Json::array();
  for (const CriticalStep& step : timing.critical_steps) {
    Json& own = steps.emplace_back(Json{{"rule", step.label},
                                        {"line", step.line == 0 ? Json() : Json(step.line)},
                                        {"start", step.start},
                                        {"end", step.end}});
    if (with_words) own.update({{"from", step.from}, {"to", step.to}});
  }
  return steps;
}

Json loads_as_json(const Round& round) {
  Json loads = Json::array();
  for (const ProcessorLoad& load : round.loads) {
    loads.push_back({{"processor", load.processor},
                     {"handlings", load.handlings},
                     {"work", load.work},
                     {"queue_wait", load.queue_wait},
                     {"link_wait", load.link_wait},
                     {"remote_messages", load.remote_messages},
                     {"hops", load.hops}});
  }
  return loads;
}

std::vector<std::string> columns_for(const SimulationSettings& given, const Machine& machine,
                                     const Json& set) {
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
  if (given.options.explain || !set.empty()) names += " queue_wait link_wait remote_messages hops";
  if (machine.unit_seconds > 0) names += " finish_seconds";
  for (const auto& item : set.items()) names += item.key() == "processors" ? "" : ' ' + item.key();
  const auto words = detail::split_words(names);
  return {words.begin(), words.end()};
}

}  // namespace

SimulationReport::SimulationReport(const Settings& settings, const Machine& machine,
                                   Console& console)
    : settings_(settings),
      console_(console),
      unit_seconds_(machine.unit_seconds),
      set_(settings_as_json(settings_in(settings.simulation.set))),
      requests_(!settings.simulation.script.empty()),
      columns_(columns_for(settings.simulation, machine, set_)) {
  if (settings.format == "csv") console.print(fmt::format("{}\n", fmt::join(columns_, ",")));
}

void SimulationReport::print(std::span<const SimulatedInput> inputs, const Round& round) {
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (settings_.format != "text") {
      print_fields(fields(inputs[i], round.sentences[i], round));
      continue;
    }
    console_.print(fmt::format("{}: {}\n", inputs[i].place, inputs[i].shown));
    print_trees(round.sentences[i]);
    if (!settings_.simulation.overlap) continue;
    const Timing& own = round.sentences[i];
    row("quiet", fmt::format("at {}, after {} units of work", own.finish, own.work));
    print_critical_steps(own);
    console_.print(i + 1 < inputs.size() ? "\n" : "\nall sentences together\n");
  }
  if (settings_.format == "text") print_machine(round);
}

void SimulationReport::print_failure(const SimulatedInput& input, const std::string& message) {
  if (settings_.format == "text") return;
  Json object = input.head;
  object["failure"] = message;
  print_fields(std::move(object));
}

Json SimulationReport::fields(const SimulatedInput& input, const Timing& timing,
                              const Round& round) const {
  Json object = input.head;
  // An ordered object copies its values when it grows.
  object.get_ref<Json::object_t&>().reserve(48);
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
  if (unit_seconds_ > 0) object["finish_seconds"] = seconds_in(timing.finish, unit_seconds_);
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
  if (settings_.simulation.options.explain && settings_.format == "json") {
    object["critical_steps"] = critical_steps_as_json(timing, !requests_);
    // They are of the whole round, so overlapping sentences have them once.
    if (&timing == round.sentences.data()) object["loads"] = loads_as_json(round);
  }
  return object;
}

void SimulationReport::print_fields(Json object) {
  if (!set_.empty()) object["settings"] = set_;
  if (settings_.format == "json") {
    console_.print(json_line(object));
    return;
  }
  const auto flatten = [&](const std::string& prefix, const Json& part) {
    for (const auto& item : part.items()) object[prefix + item.key()] = item.value();
  };
  flatten("machine_", object.value("machine", Json::object()));
  if (const Json busiest = object["busiest"]; !busiest.empty()) flatten("busiest_", busiest[0]);
  flatten("", set_);
  console_.print(csv_row(object, columns_));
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
  if (unit_seconds_ > 0)
    row("", fmt::format("which is {:.4g} s", seconds_in(all.finish, unit_seconds_)));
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
  if (settings_.simulation.options.explain) print_causes(round);
  row("kernel",
      fmt::format("{} rollbacks of {} events, {} anti-messages, {:.1f}% efficient\n", all.rollbacks,
                  all.events_rolled_back, all.anti_messages, 100 * all.efficiency()));
}

void SimulationReport::print_causes(const Round& round) {
  constexpr std::size_t listed = 16;
  const Timing& all = round.total;
  row("waiting",
      fmt::format("{} units in queues, {} of them for links", all.queue_wait, all.link_wait));
  row("remote", fmt::format("{} messages, with {} hops", all.remote_messages, all.hops));
  std::vector<ProcessorLoad> loads = round.loads;
  std::ranges::stable_sort(loads, std::greater(), &ProcessorLoad::work);
  for (const ProcessorLoad& load : std::span(loads).first(std::min(listed, loads.size()))) {
    row(&load == loads.data() ? "processors" : "",
        fmt::format("{}: work {}, busy {:.0f}%, waiting {}, {} remote messages with {} hops",
                    load.processor, load.work,
                    100 * static_cast<double>(load.work) / static_cast<double>(all.finish),
                    load.queue_wait, load.remote_messages, load.hops));
  }
  if (loads.size() > listed)
    row("", fmt::format("and {} with less work, which --format json lists", loads.size() - listed));
  if (!settings_.simulation.overlap) print_critical_steps(round.sentences.front());
}

void SimulationReport::print_critical_steps(const Timing& timing) {
  for (const CriticalStep& step : timing.critical_steps) {
    const std::size_t width = std::to_string(timing.critical_path).size();
    row(&step == timing.critical_steps.data() ? "path" : "",
        fmt::format("{:>{}} to {:>{}}, {}{}{}", step.start, width, step.end, width,
                    step.line == 0 ? "" : fmt::format("line {}: ", step.line),
                    detail::visible(step.label),
                    requests_ || step.to == 0 ? "" : fmt::format(" [{}:{}]", step.from, step.to)));
  }
}

void SimulationReport::row(std::string_view name, std::string_view value) {
  console_.print(fmt::format("  {:<12}{}\n", name, value));
}

}  // namespace troupe::cli
