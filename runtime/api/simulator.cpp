// The public `Simulator`.

#include "simulation/machine/simulator.hpp"

#include "base/text/unicode.hpp"
#include "grammar/input/lexer.hpp"
#include "runtime/actors/actor_executor.hpp"
#include "runtime/api/access.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe {

struct Simulator::Data {
  Data(detail::Access::SharedLanguage shared, const Simulation& simulation, Semantics semantics)
      : language(std::move(shared)),
        oracle(make_oracle(*language, std::move(semantics))),
        runtime(simulation.threads),
        simulator(wiring,
                  {.machine = simulation.machine,
                   .pruned = simulation.prune != Prune::none,
                   .apart = simulation.each_tree},
                  crew) {
    if (oracle != nullptr) language->lexicon.name_all();
  }

  detail::Access::SharedLanguage language;
  std::unique_ptr<detail::Oracle> oracle;
  detail::network::Wiring wiring{*language, detail::network::Wiring::Shape::occurrences,
                                 oracle.get()};
  detail::Runtime runtime;
  detail::ActorCrew crew{runtime};
  detail::simulation::Simulator simulator;
};

Simulator::Simulator(const Grammar& grammar, const Simulation& simulation, Semantics semantics) {
  const auto& language = detail::Access::language(grammar);
  registered("network", language->grammar);
  detail::simulation::check(simulation.machine);
  data_ = std::make_unique<Data>(language, simulation, std::move(semantics));
}

Simulator::Simulator(Simulator&&) noexcept = default;
Simulator& Simulator::operator=(Simulator&&) noexcept = default;
Simulator::~Simulator() = default;

Timing Simulator::time(std::string_view sentence, Tokens tokens) {
  const std::string text(sentence);
  return overlap({&text, 1}, tokens).front();
}

std::vector<Timing> Simulator::overlap(std::span<const std::string> sentences, Tokens tokens) {
  if (sentences.empty()) return {};
  std::vector<std::vector<detail::Token>> inputs;
  for (const std::string& sentence : sentences) {
    inputs.push_back(cut_tokens(data_->language->lexicon, detail::clean_text(sentence), tokens));
  }
  std::vector<Timing> timings;
  detail::simulation::Round round = data_->simulator.parse(inputs);
  for (detail::simulation::Timing& timing : round.sentences) {
    timings.push_back({std::move(timing.count), timing.first_tree, timing.last_tree,
                       std::move(timing.tree_times), timing.tally.finish, timing.tally.work,
                       timing.tally.effort.committed});
  }
  return timings;
}

}  // namespace troupe
