#include "apps/service/parsers.hpp"

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <iterator>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "runtime/tasks/local_session.hpp"

namespace troupe::service {

using detail::Registered;
using report::Json;

Engines::Engines(std::shared_ptr<const detail::Language> language, const Options& options,
                 Semantics semantics, Remote* remote)
    : language_(std::move(language)),
      options_(options),
      semantics_(std::move(semantics)),
      remote_(remote),
      runtime_(std::make_shared<detail::Runtime>(options.threads)),
      words_(language_->grammar),
      description_(describe()) {
  if (remote_ == nullptr) get(choose(""));
}

const Registered& Engines::choose(std::string_view name) const {
  return registered(name.empty() ? options_.engine : name, language_->grammar,
                    semantics_.filter != nullptr);
}

detail::Engine& Engines::get(const Registered& choice, bool traced) {
  traced = traced && can_trace(choice);
  Slot& slot = traced ? slots_.back()
                      : slots_.at(static_cast<std::size_t>(&choice - detail::registry().data()));
  std::call_once(slot.made, [&] {
    Options options = options_;
    options.engine = choice.name;
    if (traced) options.placement = Placement::occurrence;
    slot.engine = std::make_unique<detail::Engine>(language_, options, semantics_, runtime_);
    if (traced) slot.engine->record_steps();
  });
  return *slot.engine;
}

std::unique_ptr<detail::Driver> Engines::make_driver(const Registered& choice, bool traced,
                                                     detail::Waker answered) {
  if (remote_ != nullptr && !(traced && can_trace(choice)))
    return remote_->make_driver(choice, std::move(answered));
  return make_local_driver(get(choice, traced), {}, std::move(answered));
}

bool Engines::is_small() const {
  const detail::Grammar& grammar = language_->grammar;
  return grammar.kind() == detail::GrammarKind::cfg &&
         grammar.occurrence_count() <= detail::limits::service::drawn_agents;
}

Json Engines::describe() const {
  const detail::Grammar& grammar = language_->grammar;
  Json object{{"name", std::filesystem::path(grammar.source()).filename()},
              {"rules", grammar.rule_count()},
              {"numbered", grammar.kind() != detail::GrammarKind::cfg}};
  object["engine"] = choose("").name;
  for (const Registered& engine : detail::registry()) {
    if (engine.objection(grammar, semantics_.filter != nullptr).empty())
      object["engines"].push_back(engine.name);
  }
  if (!is_small()) return object;
  const auto oracle = detail::make_oracle(*language_, semantics_);
  const detail::network::Wiring wiring(*language_, detail::network::Wiring::Shape::occurrences,
                                       oracle.get());
  for (const detail::network::AgentId id : wiring.ids()) {
    const detail::network::Agent& agent = wiring[id];
    const std::string symbol =
        agent.symbol == detail::none<detail::Symbol> ? "" : grammar.spell(agent.symbol);
    object["agents"].push_back({{"role", name_of(agent.role)}, {"symbol", symbol}});
  }
  return object;
}

}  // namespace troupe::service
