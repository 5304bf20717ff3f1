#include "apps/cli/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "apps/cli/loading.hpp"
#include "apps/cli/output_file.hpp"
#include "apps/cli/sentences.hpp"
#include "apps/cli/simulation_fields.hpp"
#include "apps/cli/simulation_settings.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

Sweep sweep_for(const Settings& settings) {
  const SimulationSettings& given = settings.simulation;
  if (!given.script.empty() || !given.trace.empty() || given.options.explain || given.list_agents) {
    throw Error(
        "--sweep gives totals over sentences; for --script, --trace, --explain or --list-agents, "
        "choose one machine with --set");
  }
  Sweep sweep{given.machine, machine_settings(settings), {}, given.overlap};
  for (const auto& [key, list] : settings_in(given.sweep)) {
    SweepAxis& axis = sweep.axes.emplace_back(SweepAxis{key, {}});
    for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
      end = list.find(',', start);
      axis.values.emplace_back(unquoted(std::string_view(list).substr(start, end - start)));
    }
  }
  return sweep;
}

class SweepReport {
 public:
  SweepReport(const Settings& settings, const Sweep& sweep, std::size_t sentences, Console& console)
      : format_(settings.format), sweep_(sweep), sentences_(sentences), console_(console) {}

  void print(const SweepRow& row) {
    const Json object = fields(row);
    if (!row.failure.empty()) {
      worst = Exit::limit;
      std::vector<std::string> point;
      for (const auto& [key, value] : row.swept)
        point.push_back(key + '=' + detail::visible(value));
      console_.report(fmt::format("{}: {}", fmt::join(point, " "), with_flags(row.failure)));
    } else if (row.parsed < sentences_ &&
               std::exchange(worst, std::max(worst, Exit::no_parse)) == Exit::success) {
      console_.report(
          fmt::format("{} of the {} sentences have no parse; their times are in the totals",
                      sentences_ - row.parsed, sentences_));
    }
    if (format_ == "json") return console_.print(json_line(object));
    if (columns_.empty()) print_header(row);
    console_.print(format_ == "csv" ? csv_row(object, columns_) : text_row(object));
  }

  Exit worst = Exit::success;

 private:
  /// Those that the command line gives, and not those of the machine file.
  std::vector<MachineSetting> given_settings(const SweepRow& row) const {
    std::vector<MachineSetting> all = sweep_.settings;
    all.insert(all.end(), row.swept.begin(), row.swept.end());
    return all;
  }

  Json fields(const SweepRow& row) const {
    Json object = settings_as_json(given_settings(row));
    Json all = settings_as_json(settings_of(row.machine));
    all.update(object);
    object["settings"] = std::move(all);
    if (!row.failure.empty()) {
      object["failure"] = with_flags(row.failure);
      return object;
    }
    object.update({{"processors", row.processors},
                   {"sentences", sentences_},
                   {"parsed", row.parsed},
                   {"total_finish_time", row.total_finish_time},
                   {"total_work", row.total_work},
                   {"remote_messages", row.remote_messages},
                   {"hops", row.hops},
                   {"queue_wait", row.queue_wait},
                   {"link_wait", row.link_wait},
                   {"speed_up", rounded(row.speed_up())},
                   {"sequential_time", row.sequential_time},
                   {"absolute_speed_up", rounded(row.absolute_speed_up())},
                   {"efficiency", rounded(row.efficiency())}});
    if (row.most_shards > 0) object["most_shards"] = row.most_shards;
    if (row.machine.unit_seconds > 0)
      object["total_finish_seconds"] = seconds_in(row.total_finish_time, row.machine.unit_seconds);
    return object;
  }

  void print_header(const SweepRow& first) {
    const bool is_csv = format_ == "csv";
    const Json keys = settings_as_json(is_csv ? given_settings(first) : first.swept);
    for (const auto& item : keys.items()) columns_.push_back(item.key());
    if (!keys.contains("processors")) columns_.emplace_back("processors");
    if (first.machine.mapping == Mapping::position || (is_csv && keys.contains("mapping")))
      columns_.emplace_back("most_shards");
    if (first.machine.unit_seconds > 0) columns_.emplace_back("total_finish_seconds");
    const std::string_view figures =
        is_csv ? "sentences parsed total_finish_time total_work remote_messages hops queue_wait "
                 "link_wait speed_up sequential_time absolute_speed_up efficiency failure"
               : "total_finish_time total_work remote_messages queue_wait speed_up "
                 "sequential_time absolute_speed_up efficiency";
    for (const std::string_view name : detail::split_words(figures)) columns_.emplace_back(name);
    Json names;
    for (const std::string& column : columns_) names[column] = column;
    console_.print(is_csv ? csv_row(names, columns_) : text_row(names));
  }

  std::string text_row(const Json& object) const {
    constexpr std::size_t least_width = 11;
    std::string line;
    for (const std::string& column : columns_) {
      const Json value = object.value(column, Json("?"));
      std::string text =
          value.is_string() ? detail::visible(value.get<std::string>()) : value.dump();
      if (value.is_number_float()) text = fmt::format("{:.4g}", value.get<double>());
      line += fmt::format("{}{:>{}}", line.empty() ? "" : "  ", text,
                          std::max(column.size(), least_width));
    }
    return line + '\n';
  }

  std::string format_;
  const Sweep& sweep_;
  std::size_t sentences_;
  Console& console_;
  std::vector<std::string> columns_;
};

}  // namespace

Exit run_sweep(const Settings& settings, Console& console) {
  Stats stats;
  Sweep machines = sweep_for(settings);
  Simulation simulation = simulation_for(settings);
  const auto plot_file = output_file(settings.simulation.plot, settings, {});
  const Grammar grammar = load_network_grammar(settings);
  Semantics semantics = load_semantics(settings, grammar, console);
  simulation.runtime.emplace(settings.options.threads);
  stats.mark_loaded();
  warn_about(grammar, console);
  const std::vector<Sentence> sentences = all_sentences(settings, grammar, console);

  // The console is for one thread at a time, and this one only waits meanwhile.
  SweepReport report(settings, machines, sentences.size(), console);
  std::size_t done = 0;
  machines.on_row = [&](const SweepRow& row, std::size_t rows) {
    report.print(row);
    stats.count_sentence({row.handlings});
    console.flush();
    console.name_progress("sweeping", "point", rows);
    console.show_progress(++done);
  };
  const std::vector<SweepRow> rows =
      sweep(grammar, sentences, machines, simulation, std::move(semantics));
  stats.mark_finished();
  if (plot_file) plot_file->write(plot_sweep(rows));
  if (settings.stats)
    console.report(stats.line(simulation.runtime->actors(), simulation.runtime->threads(), ""));
  return report.worst;
}

}  // namespace troupe::cli
