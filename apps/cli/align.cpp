// `troupe align`: prints each case's optimal alignment, or the summary of a log.

#include <fmt/format.h>

#include <algorithm>

#include "apps/cli/commands.hpp"
#include "apps/cli/pipeline.hpp"
#include "base/text/escape.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

using ActivityRow = std::pair<std::string, LogSummary::Activity>;

/// With the marks of a repair.
std::string marked_moves(const Alignment& alignment, const Sentence& sentence) {
  std::string text;
  for (const auto& [log, model] : alignment.moves) {
    if (!text.empty()) text += sentence.case_name ? ", " : " ";
    text += !model ? "[-" + *log + "-]" : !log ? "{+" + *model + "+}" : *log;
  }
  return text;
}

/// Those with the most deviations first.
std::vector<ActivityRow> ranked_activities(const LogSummary& summary) {
  std::vector<ActivityRow> rows(summary.activities().begin(), summary.activities().end());
  std::ranges::stable_sort(rows, std::greater<>(), [](const ActivityRow& row) {
    return row.second.skipped + row.second.inserted;
  });
  return rows;
}

class AlignCommand {
 public:
  AlignCommand(Settings settings, Console& console)
      : settings_(without_agents(std::move(settings))), console_(console) {}

  Exit run() {
    loaded_.parser().align({});  // so that a grammar that it cannot take is refused at once
    console_.name_progress("aligning", "case");
    Sentences sentences(settings_, loaded_.grammar(), settings_.input, console_);
    if (settings_.format == "csv" && !settings_.summary)
      console_.print("case,cost,fitness,events,skipped,inserted,moves\n");
    const Exit status = run_pipeline(loaded_, sentences, {Query::Scope::alignment}, console_,
                                     [&](const Result& result) { return take(result); });
    if (settings_.summary) print_summary();
    loaded_.finish();
    return status;
  }

 private:
  /// Nothing is parsed, so a network need have no actor for each agent.
  static Settings without_agents(Settings settings) {
    settings.options.placement = Placement::packed;
    return settings;
  }

  static std::string case_of(const Sentence& sentence) {
    return sentence.case_name.value_or(std::to_string(sentence.line));
  }

  Exit take(const Result& result) {
    if (result.failure()) return report_failure(result);
    const std::size_t cost_before = summary_.cost();
    summary_.add(result);
    if (!settings_.summary) print(result);
    return summary_.cost() == cost_before ? Exit::success : Exit::no_parse;
  }

  Exit report_failure(const Result& result) {
    const Sentence& sentence = result.sentence();
    std::string message;
    const Exit status = describe(result.failure(), message);
    console_.report(place_of(sentence) + ": " + message);
    ++failures_;
    if (settings_.summary) return status;
    if (settings_.format == "csv")
      console_.print(detail::csv_field(case_of(sentence)) + ",,,,,,\n");
    if (settings_.format == "json") {
      Json object = json_head(loaded_.grammar(), sentence);
      object.update({{"case", case_of(sentence)}, {"failure", message}});
      console_.print(json_line(object));
    }
    return status;
  }

  void print(const Result& result) {
    if (settings_.format == "json")
      return write_json(result, [&](std::string_view text) { console_.print(text); });
    const Sentence& sentence = result.sentence();
    const Alignment alignment = result.alignment();
    const std::string moves = marked_moves(alignment, sentence);
    if (settings_.format == "csv") {
      const std::size_t inserted = alignment.moves.size() - result.length();
      return console_.print(
          fmt::format("{},{},{},{},{},{},{}\n", detail::csv_field(case_of(sentence)),
                      alignment.cost, alignment.fitness, result.length(), alignment.cost - inserted,
                      inserted, detail::csv_field(moves)));
    }
    const std::string place = detail::visible(
        place_of(sentence) + (sentence.case_name ? ": " + *sentence.case_name : ""));
    console_.print(alignment.cost == 0
                       ? place + ": fits\n"
                       : fmt::format("{}: cost {}, fitness {:.3f}\n  {}\n", place, alignment.cost,
                                     alignment.fitness, detail::visible(moves)));
  }

  void print_summary() {
    if (settings_.format == "json") return console_.print(json_line(summary_fields()));
    if (settings_.format == "text") return print_summary_as_text();
    console_.print("activity,matched,skipped,inserted,log_fitness\n");
    for (const auto& [name, counts] : ranked_activities(summary_)) {
      console_.print(fmt::format("{},{},{},{},{}\n", detail::csv_field(name), counts.matched,
                                 counts.skipped, counts.inserted, summary_.fitness()));
    }
  }

  Json summary_fields() const {
    // An ordered object would look through all its keys for each new one.
    Json::object_t activities;
    for (const auto& [name, counts] : ranked_activities(summary_)) {
      activities.emplace_back(name, Json{{"matched", counts.matched},
                                         {"skipped", counts.skipped},
                                         {"inserted", counts.inserted}});
    }
    const auto if_any = [&](double share) { return summary_.cases() == 0 ? Json() : Json(share); };
    return {{"cases", summary_.cases()},
            {"fitting_cases", summary_.fitting_cases()},
            {"failed_cases", failures_},
            {"cost", summary_.cost()},
            {"fitness", if_any(summary_.fitness())},
            {"mean_fitness", if_any(summary_.mean_fitness())},
            {"activities", activities}};
  }

  void print_summary_as_text() {
    console_.print(fmt::format(
        "cases    {}, of which {} fit{}\n", summary_.cases(), summary_.fitting_cases(),
        failures_ == 0 ? "" : fmt::format("; {} more could not be aligned", failures_)));
    if (summary_.cases() == 0) return;
    console_.print(fmt::format("cost     {}\nfitness  {:.4f} of the log, {:.4f} on average\n",
                               summary_.cost(), summary_.fitness(), summary_.mean_fitness()));
    if (!summary_.activities().empty())
      console_.print("\n skipped  inserted   matched  activity\n");
    for (const auto& [name, counts] : ranked_activities(summary_)) {
      console_.print(fmt::format("{:8}  {:8}  {:8}  {}\n", counts.skipped, counts.inserted,
                                 counts.matched, detail::visible(name)));
    }
  }

  const Settings settings_;
  Console& console_;
  LoadedParser loaded_{settings_, console_};
  LogSummary summary_;
  std::size_t failures_ = 0;
};

}  // namespace

Exit align(const Settings& settings, Console& console) {
  return AlignCommand(settings, console).run();
}

}  // namespace troupe::cli
