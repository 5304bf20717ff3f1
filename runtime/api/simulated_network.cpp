#include "runtime/api/simulated_network.hpp"

#include "simulation/machine/mapping_file.hpp"

namespace troupe::detail {
namespace {

std::unique_ptr<Oracle> oracle_for_network(const troupe::Grammar& grammar, Semantics semantics) {
  grammar.choose_engine("network");
  const Language& language = *Access::data(grammar)->language;
  intern_tokens_for(semantics, language);
  return make_oracle(language, std::move(semantics));
}

}  // namespace

SimulatedNetwork::SimulatedNetwork(const troupe::Grammar& given, const troupe::Limits& given_limits,
                                   Semantics semantics)
    : grammar(Access::data(given)),
      limits(Budget::Limits::of(given_limits)),
      grammar_account(grammar->charge_to(limits.memory)),
      oracle(oracle_for_network(given, std::move(semantics))),
      wiring(*grammar->language, network::Wiring::Shape::occurrences, oracle.get()) {}

simulation::Setup SimulatedNetwork::setup_for(const Machine& machine,
                                              const Simulation& simulation) const {
  simulation::check(machine);
  if (machine.mapping == Mapping::position && (oracle != nullptr || simulation.each_tree)) {
    throw Error(std::string("mapping = position simulates shards, which ") +
                (simulation.each_tree ? "pack their trees; turn the option each_tree off"
                                      : "take no features and no filter; choose another mapping"));
  }
  simulation::Setup setup{
      .machine = machine,
      .schedule = {static_cast<kernel::Scheduler>(simulation.scheduler), simulation.window},
      .pruned = simulation.prune != Prune::none,
      .each_tree = simulation.each_tree,
      .most_messages = simulation.max_messages,
      .wants_activity = simulation.plot,
      .wants_handlings = simulation.trace,
      .wants_loads = simulation.plot || simulation.explain,
      .wants_critical_steps = simulation.explain};
  if (machine.mapping == Mapping::file)
    setup.placement = simulation::read_mapping(machine, simulation::context_for(wiring, setup));
  return setup;
}

std::vector<Token> simulated_tokens(const ParsedInput& input) {
  if (input.is_cut_in_all_ways())
    throw Error("the option tokens = all makes a lattice, and only sentences are simulated");
  return input.tokens();
}

}  // namespace troupe::detail
