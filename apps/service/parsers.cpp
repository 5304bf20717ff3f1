#include "apps/service/parsers.hpp"

#include <algorithm>
#include <filesystem>

#include "apps/protocol/check_report.hpp"
#include "apps/service/policy.hpp"
#include "base/limits/process_memory.hpp"
#include "base/text/token_names.hpp"

namespace troupe::service {

using protocol::Json;

Parsers::Parsers(Grammar grammar, Options options, Semantics semantics, Tokens tokens)
    : grammar_(std::move(grammar)),
      options_(std::move(options)),
      semantics_(std::move(semantics)),
      tokens_(tokens == Tokens::declared ? grammar_.summary().tokens : tokens),
      description_(describe()) {
  if (!options_.runtime) options_.runtime.emplace(options_.threads);
  for (const EngineInfo& engine : engines()) {
    by_engine_[engine.name];
    reports_[engine.name];
  }
  // Connecting may take long. Meanwhile the requests wait, and no worker does.
  options_.cluster.wait_for_nodes = false;
  usual_ = &get(choose(""));  // NOLINT(*-prefer-member-initializer): it needs all of the above
}

std::size_t Parsers::max_memory() const {
  static const std::size_t usual = detail::usual_memory_limit();
  return options_.max_memory == 0 ? usual : options_.max_memory;
}

const Json& Parsers::report(const EngineInfo& engine) const {
  return reports_.at(engine.name).get([&] {
    std::vector<GrammarFinding> findings = grammar_.check(engine.name);
    const std::size_t all = findings.size();
    if (all > reported_findings) {
      std::ranges::stable_sort(findings, std::greater(), &GrammarFinding::warning);
      findings.resize(reported_findings);
      std::ranges::stable_sort(findings, {}, &GrammarFinding::line);
    }
    Json made = protocol::check_report(grammar_.summary(), findings);
    made["omitted_findings"] = all - findings.size();
    made["file"] = description_["name"];  // the server's folders are no client's business
    return made;
  });
}

EngineInfo Parsers::choose(std::string_view name) const {
  return grammar_.choose_engine(name.empty() ? options_.engine : name,
                                semantics_.filter != nullptr);
}

const Parser& Parsers::get(const EngineInfo& engine, bool traced) {
  traced = traced && engine.has_agents && description_.contains("agents");
  return fill(traced ? traced_ : by_engine_.at(engine.name), grammar_, engine, traced);
}

const Parser& Parsers::get(const EngineInfo& engine, const std::string& start) {
  if (semantics_.filter != nullptr)
    throw Error(R"(a server with a filter takes no "start"; give it the option start)");
  std::unique_lock lock(mutex_);
  if (!by_start_.contains(start)) {
    if (by_start_.size() == detail::limits::served_start_symbols) {
      throw LimitError("the server is at its limit of " +
                       std::to_string(detail::limits::served_start_symbols) + " start symbols");
    }
    by_start_.emplace(start, WithStart{grammar_.with_start(start)});
  }
  WithStart& own = by_start_.at(start);
  Slot& slot = own.by_engine[engine.name];
  lock.unlock();
  return fill(slot, own.grammar, engine, false);
}

const Parser& Parsers::fill(Slot& slot, const Grammar& grammar, const EngineInfo& engine,
                            bool traced) {
  std::call_once(slot.made, [&] {
    Options options = options_;
    options.engine = engine.name;
    if (!engine.has_agents) options.cluster.split = Split::sentences;
    if (traced) {
      options.placement = Placement::occurrence;
      options.record_steps = true;
      options.cluster = {};
    }
    if (options.cluster.nodes.empty()) options.max_memory = max_memory();
    slot.parser.emplace(grammar, options, semantics_);
  });
  return *slot.parser;
}

Json Parsers::describe() const {
  const GrammarSummary grammar = grammar_.summary();
  const bool numbered =
      grammar.kind == GrammarSummary::Kind::shuffle || grammar.kind == GrammarSummary::Kind::lcfrs;
  const bool has_features = grammar.kind == GrammarSummary::Kind::features;
  Json object{{"name", std::filesystem::path(grammar.file).filename()},
              {"rules", has_features ? grammar.rules : grammar.type1_agents},
              {"numbered", numbered},
              {"skips", grammar.has_skips},
              {"weights", grammar.has_weights},
              {"filtered", semantics_.filter != nullptr},
              {"tokens", detail::token_names.at(static_cast<std::size_t>(tokens_))},
              {"engine", choose("").name}};
  if (has_features) object["features"] = true;
  for (const EngineInfo& engine : engines()) {
    try {
      object["engines"].push_back(choose(engine.name).name);
    } catch (const Error&) {
      // It cannot take this grammar, so it is not offered.
    }
  }
  if (numbered || grammar.type1_agents + grammar.type2_agents + grammar.type3_agents > drawn_agents)
    return object;
  for (const AgentInfo& agent : network_agents(grammar_, semantics_))
    object["agents"].push_back({{"role", agent.role}, {"symbol", agent.symbol}});
  return object;
}

}  // namespace troupe::service
