// `troupe simulate`: gives sentences or a script of requests to the simulator, round by round.

#include <fmt/format.h>

#include <unordered_map>

#include "agents/network/network_parser.hpp"
#include "agents/network/queue_transport.hpp"
#include "base/text/unicode.hpp"
#include "runtime/actors/actor_executor.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "runtime/api/sentence_reader.hpp"
#include "simulation/render/chrome_trace.hpp"
#include "simulation/machine/machine_file.hpp"
#include "apps/cli/output_file.hpp"
#include "apps/cli/simulation_report.hpp"
#include "runtime/api/diagnosis.hpp"
#include "apps/protocol/request_reader.hpp"
#include "simulation/render/plot.hpp"
#include "simulation/machine/simulator.hpp"

namespace troupe::cli {
namespace {

using namespace detail::simulation;
using detail::Edit;
using detail::Token;
using detail::network::Wiring;

Setup setup_for(const Settings& settings) {
  const SimulationSettings& wish = settings.simulation;
  if (!wish.script.empty() &&
      (wish.overlap || !settings.files.empty() || !settings.texts.empty())) {
    throw Error("--script takes the place of sentences, and of --overlap");
  }
  Machine machine = wish.machine.empty() ? Machine() : read_machine(wish.machine);
  if (wish.processors != 0) machine.processors = wish.processors;
  if (wish.word_delay != SIZE_MAX) machine.word_delay = wish.word_delay;
  machine.eliminate_type1 |= wish.eliminate_type1;
  return {.machine = machine,
          .schedule = wish.schedule,
          .pruned = wish.pruned,
          .apart = wish.apart,
          .most_messages = wish.most_messages,
          .wants_activity = !wish.plot.empty(),
          .wants_handlings = !wish.trace.empty()};
}

std::optional<OutputFile> output_file(const std::string& path, const Settings& settings,
                                      const std::string& other_output) {
  if (path.empty()) return std::nullopt;
  if (path == "-")
    throw Error("a plot or a trace needs a file, since the results take standard output");
  std::vector<std::string> others = settings.files;
  others.insert(others.end(),
                {"/dev/stdin", settings.config, settings.grammar, settings.filter,
                 settings.simulation.machine, settings.simulation.script, other_output});
  return OutputFile(path, others);
}

class Run {
 public:
  Run(const Settings& settings, Console& console)
      : settings_(settings),
        console_(console),
        setup_(setup_for(settings)),
        plot_file_(output_file(settings.simulation.plot, settings, settings.simulation.trace)),
        trace_file_(output_file(settings.simulation.trace, settings, {})),
        language_(load_network_language(settings)),
        oracle_(make_oracle(*language_, load_semantics(settings, *language_, console))),
        runtime_(settings.options.threads),
        plot_(!settings.simulation.script.empty()) {
    stats_.mark_loaded();
    warn_about(language_->grammar, console);
  }

  void time_sentences() {
    Sentences sentences(settings_, language_->lexicon, Sentences::Kind::plain);
    report_.emplace(settings_, wiring_, console_);
    std::vector<Sentence> together;
    while (!sentences.ended()) {
      if (auto sentence = sentences.next(tick)) together.push_back(std::move(*sentence));
      if (!together.empty() && (sentences.ended() || !settings_.simulation.overlap)) {
        time(together);
        together.clear();
      }
    }
  }

  void time_requests() {
    auto lines = detail::LineReader::open(settings_.simulation.script, settings_.encoding);
    report_.emplace(settings_, wiring_, console_);
    while (const auto line = lines.next()) {
      if (detail::trimmed(*line).empty()) continue;
      Subject subject{lines.place(),
                      detail::visible(detail::trimmed(*line)),
                      {{"file", lines.name()}, {"line", lines.line()}}};
      Round round;
      if (!attempt({&subject, 1}, [&] { round = perform(read_request(*line, subject)); })) continue;
      record(subject.place, {&subject, 1}, round);
    }
  }

  Exit finish() {
    console_.flush();
    stats_.mark_finished();
    if (plot_file_) plot_file_->write(plot_.svg());
    if (trace_file_) trace_file_->write(trace_.take());
    if (!settings_.stats) return worst_;
    console_.report(stats_.line(
        runtime_.actors(), runtime_.threads(),
        fmt::format(
            R"(,"rollbacks":{},"events_rolled_back":{},"anti_messages":{},"efficiency":{:.4f})",
            effort_.rollbacks, effort_.rolled_back, effort_.anti_messages, effort_.efficiency())));
    return worst_;
  }

 private:
  struct Tag {
    std::uint32_t number;
    detail::Draft draft;
    std::vector<Token> tokens;  // before the request that is being read
    std::size_t breakdowns;     // as of its last round
  };

  template <class Work>
  bool attempt(std::span<const Subject> subjects, Work work) {
    try {
      work();
      return true;
    } catch (...) {
      std::string message;
      worst_ = std::max(worst_, describe(std::current_exception(), message));
      console_.report((subjects.size() == 1 ? subjects[0].place : "--overlap") + ": " + message);
      for (const Subject& subject : subjects) report_->print_failure(subject, message);
      return false;
    }
  }

  void time(const std::vector<Sentence>& sentences) {
    std::vector<Subject> subjects;
    subjects.reserve(sentences.size());
    for (const Sentence& sentence : sentences) {
      subjects.push_back({sentence.place(), sentence.shown(), json_head(sentence)});
    }
    std::vector<std::vector<Token>> tokens;
    Round round;
    const bool done = attempt(subjects, [&] {
      for (const Sentence& sentence : sentences) tokens.push_back(sentence.tokens());
      round = simulator_.parse(tokens);
    });
    if (!done) return;
    for (std::size_t i = 0; i < sentences.size(); ++i) {
      if (round.sentences[i].count == "0") explain(sentences[i], tokens[i]);
    }
    record(subjects.size() == 1 ? subjects[0].place : fmt::format("{} sentences", subjects.size()),
           subjects, round);
  }

  /// Only predictions tell where a sentence goes wrong, so the network runs again, off the clock.
  void explain(const Sentence& sentence, std::span<const Token> tokens) {
    if (guide_ == nullptr) {
      guide_ = detail::network::make_strategy(
          {.wiring = &wiring_}, [] { return std::make_unique<detail::network::QueueCarrier>(); });
    }
    guide_->parse(tokens);
    while (guide_->advance() != detail::Progress::done) {
    }
    const Diagnosis diagnosis(*language_, sentence, guide_->prospect());
    guide_->release();
    console_.report(diagnosis.report());
    worst_ = std::max(worst_, Exit::no_parse);
  }

  /// Leaves its edits in `edits_`, and returns its tag.
  Tag& read_request(std::string_view line, Subject& subject) {
    const Json request = parse_request(line);
    const std::string key = (subject.head["tag"] = tag_in(request)).dump();
    const std::string op = subject.head["op"] = text_in(request, "op");
    const auto fresh = [&] {
      return detail::Draft(*language_, [this](const Edit& edit) { edits_.push_back(edit); });
    };
    if (!tags_.contains(key)) {
      check_room_for_tag(tags_.size());
      tags_.emplace(key, Tag{static_cast<std::uint32_t>(tags_.size()), fresh(), {}, breakdowns_});
    }
    const std::uint32_t number = tags_.at(key).number;
    if (op == "reset") {
      tags_.erase(key);
      tags_.emplace(key, Tag{number, fresh(), {}, breakdowns_});
      simulator_.reset(number);
    }
    edits_.clear();
    apply_edit(op, request, tags_.at(key).draft);
    return tags_.at(key);
  }

  /// A limit takes all tags from the machine. Each gets its words again, off the clock, at its next
  /// request. If those were the cause, the request parses what it leaves of them afresh.
  Round perform(Tag& tag) {
    const bool gone = tag.breakdowns != breakdowns_;
    const std::vector<Edit> restoring = gone ? Edit::making(tag.tokens) : std::vector<Edit>();
    for (const Edit& edit : edits_) edit.apply_to(tag.tokens);
    const auto run = [&](const std::vector<Edit>& edits) {
      ++breakdowns_;
      Round round = simulator_.edit(tag.number, edits);
      tag.breakdowns = --breakdowns_;
      return round;
    };
    try {
      if (gone) run(restoring);
    } catch (const Error&) {
      return run(Edit::making(tag.tokens));
    }
    return run(edits_);
  }

  void record(const std::string& name, std::span<const Subject> subjects, const Round& round) {
    report_->print(subjects, round);
    effort_ += round.tally.effort;
    for (const Timing& timing : round.sentences)
      stats_.count_sentence({timing.tally.effort.committed});
    if (plot_file_) plot_.add(name, round);
    if (trace_file_ && !trace_.add(name, round)) {
      console_.report(
          fmt::format("{}: this is left out of the trace, which is limited to {} events", name,
                      detail::limits::traced_events));
      worst_ = Exit::limit;
    }
    console_.flush();
    console_.show_progress(done_ += subjects.size());
  }

  const Settings& settings_;
  Console& console_;
  Stats stats_;
  Setup setup_;
  std::optional<OutputFile> plot_file_;
  std::optional<OutputFile> trace_file_;
  std::shared_ptr<const detail::Language> language_;
  std::unique_ptr<detail::Oracle> oracle_;
  Wiring wiring_{*language_, Wiring::Shape::occurrences, oracle_.get()};
  detail::Runtime runtime_;
  detail::ActorCrew crew_{runtime_};
  Simulator simulator_{wiring_, setup_, crew_};
  std::unique_ptr<detail::Strategy> guide_;
  std::unordered_map<std::string, Tag> tags_;
  std::vector<Edit> edits_;
  std::size_t breakdowns_ = 0;

  std::optional<Report> report_;
  Plot plot_;
  ChromeTrace trace_{wiring_};
  detail::kernel::Effort effort_;
  std::size_t done_ = 0;
  Exit worst_ = Exit::success;
};

}  // namespace

Exit simulate(const Settings& settings, Console& console) {
  if (!settings.options.engine.empty() && settings.options.engine != "network") {
    throw Error("simulate times the network's agents, so it takes no other --engine");
  }
  Run run(settings, console);
  if (settings.simulation.script.empty()) {
    run.time_sentences();
  } else {
    run.time_requests();
  }
  return run.finish();
}

}  // namespace troupe::cli
