// `troupe simulate`: gives sentences or a script of requests to the simulator, round by round.

#include <fmt/format.h>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "apps/cli/output_file.hpp"
#include "apps/cli/sentences.hpp"
#include "apps/cli/simulation_report.hpp"
#include "apps/cli/simulation_settings.hpp"
#include "apps/cli/sweep.hpp"
#include "apps/protocol/request_reader.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

class SimulateCommand {
 public:
  SimulateCommand(const Settings& settings, Console& console)
      : settings_(settings),
        console_(console),
        simulation_(simulation_for(settings)),
        plot_file_(output_file(settings.simulation.plot, settings, settings.simulation.trace)),
        trace_file_(output_file(settings.simulation.trace, settings, {})),
        grammar_(load_network_grammar(settings)) {
    simulation_.machine = load_machine(settings.simulation.machine, machine_settings(settings));
    Semantics semantics = load_semantics(settings, grammar_, console);
    simulation_.runtime.emplace(settings.options.threads);
    simulator_.emplace(grammar_, simulation_, std::move(semantics));
    stats_.mark_loaded();
    warn_about(grammar_, console);
  }

  void time_sentences() {
    if (settings_.simulation.overlap) {
      const std::vector<Sentence> together = all_sentences(settings_, grammar_, console_);
      report_.emplace(settings_, simulation_.machine, console_);
      if (!together.empty()) time(together);
      return;
    }
    Sentences sentences(settings_, grammar_, settings_.input, console_);
    report_.emplace(settings_, simulation_.machine, console_);
    while (!sentences.ended()) {
      if (auto sentence = sentences.next(tick)) time({std::move(*sentence)});
    }
  }

  void list_agents() { console_.print(simulator_->mapping_text()); }

  void time_requests() {
    if (simulation_.machine.mapping == Mapping::position)
      throw Error("--script needs another mapping than position, since shards take no edits");
    auto lines = detail::LineReader::open(settings_.simulation.script, settings_.input.encoding);
    report_.emplace(settings_, simulation_.machine, console_);
    while (const auto line = lines.next()) {
      if (detail::trimmed(*line).empty()) continue;
      SimulatedInput input{lines.place(),
                           detail::visible(detail::trimmed(*line)),
                           {{"file", lines.name()}, {"line", lines.line()}}};
      run_round(input.place, {&input, 1}, [&] {
        const Json request = parse_request(*line);
        const std::string tag = (input.head["tag"] = tag_in(request)).dump();
        const std::string op = input.head["op"] = text_in(request, "op");
        const std::optional<SessionEdit> edit = edit_in(op, request);
        return simulator_->edit(tag, edit ? std::span(&*edit, 1) : std::span<const SessionEdit>(),
                                input.place);
      });
    }
  }

  Exit finish() {
    console_.flush();
    stats_.mark_finished();
    if (plot_file_) plot_file_->write(simulator_->plot());
    if (trace_file_) trace_file_->write(simulator_->trace());
    if (!settings_.stats) return worst_;
    console_.report(stats_.line(
        simulation_.runtime->actors(), simulation_.runtime->threads(),
        fmt::format(
            R"(,"rollbacks":{},"events_rolled_back":{},"anti_messages":{},"efficiency":{:.4f})",
            all_.rollbacks, all_.events_rolled_back, all_.anti_messages, all_.efficiency())));
    return worst_;
  }

 private:
  void time(const std::vector<Sentence>& sentences) {
    std::vector<SimulatedInput> inputs;
    inputs.reserve(sentences.size());
    for (const Sentence& sentence : sentences)
      inputs.push_back(
          {place_of(sentence), title_of(grammar_, sentence), json_head(grammar_, sentence)});
    const std::string name =
        inputs.size() == 1 ? inputs[0].place : fmt::format("{} sentences", inputs.size());
    run_round(name, inputs, [&] { return simulator_->run(sentences, name); });
  }

  void run_round(const std::string& name, std::span<const SimulatedInput> inputs,
                 const std::function<Round()>& run) {
    Round round;
    try {
      round = run();
    } catch (...) {
      std::string message;
      worst_ = std::max(worst_, describe(std::current_exception(), message));
      console_.report((inputs.size() == 1 ? inputs[0].place : "--overlap") + ": " + message);
      for (const SimulatedInput& input : inputs) report_->print_failure(input, message);
      return;
    }
    for (Timing& timing : round.sentences) {
      stats_.count_sentence({timing.messages});
      if (!timing.error) continue;
      timing.error->message = with_flags(std::move(timing.error->message));
      console_.report(timing.error->report());
      worst_ = std::max(worst_, Exit::no_parse);
    }
    report_->print(inputs, round);
    all_.messages += round.total.messages;
    all_.rollbacks += round.total.rollbacks;
    all_.events_rolled_back += round.total.events_rolled_back;
    all_.anti_messages += round.total.anti_messages;
    if (round.left_out_of_trace) {
      console_.report(
          fmt::format("{}: this is left out of the trace, which is limited to {} events", name,
                      detail::limits::traced_events));
      worst_ = Exit::limit;
    }
    console_.flush();
    console_.show_progress(done_ += inputs.size());
  }

  const Settings& settings_;
  Console& console_;
  Stats stats_;
  Simulation simulation_;
  std::optional<OutputFile> plot_file_;
  std::optional<OutputFile> trace_file_;
  Grammar grammar_;
  std::optional<Simulator> simulator_;
  std::optional<SimulationReport> report_;
  Timing all_;  // of the kernel's work
  std::size_t done_ = 0;
  Exit worst_ = Exit::success;
};

}  // namespace

Exit simulate(const Settings& settings, Console& console) {
  if (!settings.options.engine.empty() && settings.options.engine != "network") {
    throw Error("simulate times the network's agents, so it takes no other --engine");
  }
  if (!settings.simulation.sweep.empty()) return run_sweep(settings, console);
  SimulateCommand run(settings, console);
  if (settings.simulation.list_agents) {
    run.list_agents();
  } else if (settings.simulation.script.empty()) {
    run.time_sentences();
  } else {
    run.time_requests();
  }
  return run.finish();
}

}  // namespace troupe::cli
