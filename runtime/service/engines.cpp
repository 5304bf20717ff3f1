#include "runtime/service/engines.hpp"

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <iterator>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "grammar/limits.hpp"
#include "grammar/text/unicode.hpp"

namespace troupe::service {

using detail::Registered;
using report::Json;

Engines::Engines(std::shared_ptr<const detail::Language> language, const Options& options,
                 Semantics semantics)
    : language_(std::move(language)),
      options_(options),
      semantics_(std::move(semantics)),
      runtime_(std::make_shared<detail::Runtime>(options.threads)),
      words_(language_->grammar),
      description_(describe()) {
  get(choose(""));
}

Algorithm Engines::choose(std::string_view name) const {
  Algorithm algorithm = options_.engine;
  if (!name.empty()) {
    const auto all = detail::registry();
    const auto found = std::ranges::find(all, name, &Registered::name);
    if (found == all.end()) {
      std::vector<std::string_view> names;
      std::ranges::transform(all, std::back_inserter(names), &Registered::name);
      throw Error(fmt::format("no engine is called {}; there are {}", detail::quote(name),
                              fmt::join(names, ", ")));
    }
    algorithm = found->algorithm;
  }
  return registered(algorithm, language_->grammar, semantics_.filter != nullptr).algorithm;
}

detail::Engine& Engines::get(Algorithm algorithm, bool traced) {
  traced = traced && algorithm == Algorithm::network && is_small();
  const std::size_t index = traced ? 0 : detail::raw(algorithm);
  std::call_once(made_.at(index), [&] {
    Options options = options_;
    options.engine = algorithm;
    if (traced) options.placement = Placement::occurrence;
    detail::Engine& engine = engines_.at(index).emplace(language_, options, semantics_, runtime_);
    if (traced) engine.record_steps();
  });
  return *engines_.at(index);
}

bool Engines::is_small() const {
  const detail::Grammar& grammar = language_->grammar;
  return grammar.kind() == detail::GrammarKind::cfg &&
         grammar.occurrence_count() <= detail::limits::service::drawn_agents;
}

std::string Engines::describe() const {
  const detail::Grammar& grammar = language_->grammar;
  Json object{{"name", std::filesystem::path(grammar.source()).filename()},
              {"rules", grammar.rule_count()},
              {"numbered", grammar.kind() != detail::GrammarKind::cfg}};
  const Registered& usual = registered(options_.engine, grammar, semantics_.filter != nullptr);
  object["engine"] = usual.name;
  for (const Registered& engine : detail::registry()) {
    if (engine.takes(grammar, semantics_.filter != nullptr))
      object["engines"].push_back(engine.name);
  }
  if (!is_small()) return report::json_line(object);
  const auto oracle = detail::make_oracle(*language_, semantics_);
  const detail::network::Wiring wiring(*language_, detail::network::Wiring::Shape::occurrences,
                                       oracle.get());
  for (const detail::network::AgentId id : wiring.ids()) {
    const detail::network::Agent& agent = wiring[id];
    const std::string symbol =
        agent.symbol == detail::none<detail::Symbol> ? "" : grammar.spell(agent.symbol);
    object["agents"].push_back({{"role", name_of(agent.role)}, {"symbol", symbol}});
  }
  return report::json_line(object);
}

}  // namespace troupe::service
