// Binds the simulator and its machines.

#include <array>

#include "python/binding/arguments.hpp"
#include "python/binding/handle.hpp"
#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

constexpr std::array<std::string_view, 4> topology_names{"full", "mesh", "torus", "hypercube"};
constexpr std::array<std::string_view, 5> mapping_names{"round-robin", "block", "rule", "symbol",
                                                        "random"};

/// By their keys in a machine file.
auto numbers_of(Machine& machine) {
  HandleCosts& costs = machine.handle_costs;
  return std::to_array<std::pair<const char*, std::uint64_t*>>(
      {{"processors", &machine.processors},
       {"width", &machine.width},
       {"seed", &machine.seed},
       {"manager_cost", &costs.manager},
       {"type1_cost", &costs.type1},
       {"type2_cost", &costs.type2},
       {"type3_cost", &costs.type3},
       {"semantic_cost", &costs.semantic},
       {"send_cost", &machine.send_cost},
       {"message_cost", &machine.message_cost},
       {"hop_cost", &machine.hop_cost},
       {"local_cost", &machine.local_cost},
       {"word_delay", &machine.word_delay}});
}

Machine machine_of(const Keywords& given) {
  Machine machine{.topology = given.choice<Topology>("topology", topology_names),
                  .mapping = given.choice<Mapping>("mapping", mapping_names),
                  .eliminate_type1 = given.flag("eliminate_type1")};
  for (const auto& [key, number] : numbers_of(machine)) *number = given.count(key);
  return machine;
}

py::dict read_machine(const std::string& path) {
  const ReadingScope reading;
  Machine machine = without_gil([&] { return load_machine(path); });
  py::dict keys;
  keys["topology"] = topology_names.at(static_cast<std::size_t>(machine.topology));
  keys["mapping"] = mapping_names.at(static_cast<std::size_t>(machine.mapping));
  keys["eliminate_type1"] = machine.eliminate_type1;
  for (const auto& [key, number] : numbers_of(machine)) keys[key] = *number;
  return keys;
}

Handle<Simulator> make_simulator(const Handle<Grammar>& grammar, const py::dict& machine,
                                 const py::dict& keywords) {
  const Keywords given(keywords);
  const Simulation simulation{.machine = machine_of(Keywords(machine)),
                              .prune = given.prune(),
                              .each_tree = given.flag("each_tree"),
                              .threads = given.count("threads"),
                              .runtime = given.runtime(),
                              .scheduler = given.choice<Scheduler>(
                                  "scheduler", {"timewarp", "sequential", "rollback-check"}),
                              .window = given.count("window"),
                              .max_messages = given.count("max_messages"),
                              .plot = true,
                              .trace = given.flag("trace"),
                              .limits = given.limits()};
  const Grammar& rules = grammar.get();
  return handle_of(
      [&, semantics = given.semantics()] { return Simulator(rules, simulation, semantics); });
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
  made["left_out_of_trace"] = round.left_out_of_trace;
  made["plot"] = plot;
  made["texts"] = py::list();
  return made;
}

py::dict run_sentences(Handle<Simulator>& simulator, const py::list& given,
                       const py::dict& keywords) {
  std::vector<Sentence> sentences;
  py::list texts;
  for (const py::handle each : given)
    texts.append(
        typed_text(sentences.emplace_back(sentence_of(each, Keywords(keywords).tokens()))));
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
  add_class<Own>(module, "Simulator")
      .def(py::init(&make_simulator))
      .def("run", run_sentences)
      .def("edit",
           [](Own& own, const std::string& tag, const py::list& given) {
             std::vector<SessionEdit> edits;
             for (const py::handle each : given) edits.push_back(edit_of(each.cast<py::tuple>()));
             return simulate(own, [&](Simulator& it) { return it.edit(tag, edits); });
           })
      .def("plot", [](Own& own) { return own.use(&Simulator::plot); })
      .def("trace", [](Own& own) { return own.use(&Simulator::trace); });
}

}  // namespace troupe::python
