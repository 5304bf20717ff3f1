// Binds the simulator, sweeps and calibrations. A machine is its settings, as pairs of strings.

#include "python/binding/arguments.hpp"
#include "python/binding/handle.hpp"
#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

using Pairs = std::vector<std::pair<std::string, std::string>>;

std::vector<MachineSetting> settings_in(const Pairs& pairs) {
  std::vector<MachineSetting> settings;
  for (const auto& [key, value] : pairs) settings.push_back({key, value});
  return settings;
}

Pairs pairs_in(const std::vector<MachineSetting>& settings) {
  Pairs pairs;
  for (const auto& [key, value] : settings) pairs.emplace_back(key, value);
  return pairs;
}

Pairs read_machine(const std::string& path) {
  const ReadingScope reading;
  return without_gil([&] { return pairs_in(settings_of(load_machine(path))); });
}

Simulation simulation_of(const Keywords& given) {
  return {.prune = given.prune(),
          .each_tree = given.flag("each_tree"),
          .threads = given.count("threads"),
          .runtime = given.runtime(),
          .scheduler =
              given.choice<Scheduler>("scheduler", {"timewarp", "sequential", "rollback-check"}),
          .window = given.count("window"),
          .max_messages = given.count("max_messages"),
          .plot = true,
          .trace = given.flag("trace"),
          .limits = given.limits(),
          .explain = given.flag("explain")};
}

std::vector<Sentence> sentences_in(const py::list& given, const Keywords& options) {
  std::vector<Sentence> sentences;
  for (const py::handle each : given) sentences.push_back(sentence_of(each, options.tokens()));
  return sentences;
}

Handle<Simulator> make_simulator(const Handle<Grammar>& grammar, const Pairs& machine,
                                 const py::dict& keywords) {
  const Keywords given(keywords);
  Simulation simulation = simulation_of(given);
  simulation.machine = load_machine("", settings_in(machine));
  const Grammar& rules = grammar.get();
  return handle_of(
      [&, semantics = given.semantics()] { return Simulator(rules, simulation, semantics); });
}

/// The rows, and their plot.
py::tuple run_sweep(const Handle<Grammar>& grammar, const py::list& given, const Pairs& machine,
                    const std::vector<std::pair<std::string, std::vector<std::string>>>& axes,
                    const py::dict& keywords) {
  const Keywords options(keywords);
  Sweep machines{.settings = settings_in(machine), .overlap = options.flag("overlap")};
  for (const auto& [key, values] : axes) machines.axes.push_back({key, values});
  const std::vector<SweepRow> rows = grammar.share(
      [&, sentences = sentences_in(given, options), simulation = simulation_of(options),
       semantics = options.semantics()](const Grammar& rules) {
        return sweep(rules, sentences, machines, simulation, semantics);
      });
  return py::make_tuple(records_of(rows), plot_sweep(rows));
}

/// The machine, its checks, and the warnings.
py::tuple run_calibration(const Handle<Grammar>& grammar, const py::list& given,
                          const py::dict& keywords) {
  const Keywords options(keywords);
  const Calibration found =
      grammar.share([sentences = sentences_in(given, options),
                     own = CalibrationOptions{options.parser_options(), options.count("best")}](
                        const Grammar& rules) { return calibrate(rules, sentences, own); });
  py::list checks;
  for (const auto& [processors, measured, predicted] : found.checks)
    checks.append(py::make_tuple(processors, measured, predicted));
  return py::make_tuple(pairs_in(settings_of(found.machine)), checks, found.warnings);
}

py::dict simulate(Handle<Simulator>& simulator, const std::function<Round(Simulator&)>& run) {
  std::string plot;
  const Round round = simulator.use([&](Simulator& own) {
    Round found = run(own);
    plot = own.last_plot();
    return found;
  });
  py::dict made;
  made["sentences"] = records_of(round.sentences);
  made["total"] = record_of(round.total);
  made["processors"] = round.processors;
  made["busiest"] = records_of(round.busiest);
  made["loads"] = records_of(round.loads);
  made["left_out_of_trace"] = round.left_out_of_trace;
  made["plot"] = plot;
  made["texts"] = py::list();
  return made;
}

py::dict run_sentences(Handle<Simulator>& simulator, const py::list& given,
                       const py::dict& keywords) {
  const std::vector<Sentence> sentences = sentences_in(given, Keywords(keywords));
  py::list texts;
  for (const Sentence& sentence : sentences) texts.append(typed_text(sentence));
  const std::string name =
      sentences.size() == 1 ? "one sentence" : std::to_string(sentences.size()) + " sentences";
  py::dict made = simulate(simulator, [&](Simulator& own) { return own.run(sentences, name); });
  made["texts"] = texts;
  return made;
}

}  // namespace

void bind_simulators(py::module_& module) {
  using Own = Handle<Simulator>;
  module.def("read_machine", read_machine);
  module.def("machine_as_toml",
             [](const Pairs& machine) { return to_toml(load_machine("", settings_in(machine))); });
  module.def("sweep", run_sweep);
  module.def("calibrate", run_calibration);
  add_class<Own>(module, "Simulator")
      .def(py::init(&make_simulator))
      .def("run", run_sentences)
      .def("edit",
           [](Own& own, const std::string& tag, const py::list& given) {
             std::vector<SessionEdit> edits;
             for (const py::handle each : given) edits.push_back(edit_of(each.cast<py::tuple>()));
             return simulate(own, [&](Simulator& it) { return it.edit(tag, edits); });
           })
      .def("mapping_text", [](Own& own) { return own.use(&Simulator::mapping_text); })
      .def("plot", [](Own& own) { return own.use(&Simulator::plot); })
      .def("trace", [](Own& own) { return own.use(&Simulator::trace); });
}

}  // namespace troupe::python
