// The public `Parser`: choosing a backend, and making tasks for it.

#include <fmt/format.h>

#include "agents/semantics/restrictions.hpp"
#include "runtime/api/handles.hpp"
#include "runtime/cluster/cluster.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe {
namespace {

using detail::Access;
using detail::cluster::ClusterBackend;

std::shared_ptr<detail::ActorRuntime> shared_runtime(const Options& options) {
  return options.runtime ? Access::data(*options.runtime) : nullptr;
}

void connect_to_nodes(detail::ParserData& parser, const Options& options) {
  const ClusterOptions& cluster = options.cluster;
  parser.on_cluster = true;
  if (cluster.nodes.size() > detail::limits::nodes)
    throw Error(fmt::format("a cluster has up to {} nodes", detail::limits::nodes));
  if (cluster.split != Split::sentences && !parser.engine->has_agents)
    throw Error("only the network's agents and positions can be split among nodes");
  if (options.record_steps && parser.engine->has_agents)
    throw Error("a cluster traces no messages");
  const auto* const restrictions = parser.semantics.filter.target<detail::RestrictionFilter>();
  if (parser.semantics.filter && restrictions == nullptr)
    throw Error("a filter's code cannot be sent to nodes; a cluster takes only restrictions");
  const auto file = restrictions == nullptr ? nullptr : restrictions->file;
  if (parser.grammar->language->grammar.has_patterns()) {
    // Other filters may have given the grammar tokens that the nodes lack.
    const auto load = [&](detail::LoadedGrammar& loaded) { loaded.read(parser.grammar->source); };
    parser.grammar = Access::data(Access::grammar(parser.grammar->source.file.name, load));
    if (file != nullptr) {
      parser.semantics = read_restrictions(detail::LineReader::of_text(file->text, file->name),
                                           *parser.grammar->language)
                             .semantics;
    }
  }
  detail::cluster::ClusterPlan plan{{}, options, parser.grammar->source, file.get()};
  for (const std::string& node : cluster.nodes) plan.nodes.push_back(detail::Address::parse(node));
  parser.backend = std::make_unique<ClusterBackend>(std::move(plan), parser.grammar->language,
                                                    parser.semantics, shared_runtime(options));
}

}  // namespace

bool detail::is_cut_within_limits(const ParsedInput& input, const Query& query) {
  constexpr std::size_t short_text = 1024;  // which is cut in no time, unless a parser has a say
  return input.bytes() > short_text || input.sentence.tokens >= Tokens::lex || query.recover;
}

std::shared_ptr<detail::ParsedInput> detail::ParserData::input(Sentence sentence,
                                                               ParsedInput::Kind kind,
                                                               const std::stop_token& stop) const {
  if (!stop.stop_possible())
    return std::make_shared<ParsedInput>(grammar, std::move(sentence), kind, limits);
  auto own = std::make_shared<Budget::Limits>(*limits);
  own->sentence_stop = stop;
  return std::make_shared<ParsedInput>(grammar, std::move(sentence), kind, std::move(own));
}

void detail::ParserData::require_lattices() const {
  if (engine->takes_graphs && !on_cluster) return;
  throw Error(
      "the option tokens = all makes a lattice, which only the engines network and intersect "
      "parse, and not on a cluster");
}

detail::ParseInput detail::ParserData::task_input(ParsedInput& input, const Query& query) const {
  ParseInput task{.demand = demand_for(query), .text_bytes = input.bytes()};
  if (input.language().grammar.declarations().has_rule_priorities &&
      query.scope == Query::Scope::trees)
    task.demand = {};
  try {
    if (task.demand.alignment) {
      aligner();
      if (query.recover || input.is_cut_in_all_ways())
        throw Error("an alignment is of one list of words, without recovery or tokens = all");
    }
    if (input.is_cut_in_all_ways()) require_lattices();
    std::optional<ScopedBudget> budget;
    if (is_cut_within_limits(input, query)) budget.emplace(input.limits(), task.text_bytes);
    input.prepare(task, query.recover, query.scope != Query::Scope::count);
    const bool counts_longest = task.graph != nullptr && input.sentence.text.size() > max_words;
    if ((counts_longest ? input.tokenizer().longest_words(input.sentence.text).size()
                        : task.sentence.size()) > max_words) {
      throw LengthError(fmt::format(
          "the sentence is past the limit of {} words (the option max_words)", max_words));
    }
    if (budget) task.spent = budget->spent();
  } catch (const Error&) {
    task.sentence = {};
    task.refusal = std::current_exception();
  }
  return task;
}

Parser::Parser(const Grammar& grammar, const Options& options, Semantics semantics)
    : data_(detail::make_shared_off_workers<detail::ParserData>()) {
  data_->grammar = Access::data(grammar);
  const auto language = data_->grammar->language;
  data_->engine =
      &detail::choose_engine(options.engine, language->grammar, semantics.filter != nullptr);
  intern_tokens_for(semantics, *language);
  data_->semantics = std::move(semantics);
  data_->max_words =
      std::min(options.max_words == 0 ? SIZE_MAX : options.max_words, detail::limits::words);
  if (options.cluster.nodes.empty()) {
    auto runtime = shared_runtime(options);
    if (runtime == nullptr) runtime = std::make_shared<detail::ActorRuntime>(options.threads);
    const auto memory = runtime->memory_limit(options.max_memory);
    data_->grammar_account = data_->grammar->charge_to(memory);
    data_->backend = std::make_unique<detail::LocalBackend>(language, options, data_->semantics,
                                                            runtime, memory);
  } else {
    connect_to_nodes(*data_, options);
    data_->grammar_account = data_->grammar->charge_to(data_->backend->limits().memory);
  }
  data_->limits = std::make_shared<const detail::Budget::Limits>(data_->backend->limits());
  const auto* const restrictions = data_->semantics.filter.target<detail::RestrictionFilter>();
  if (restrictions != nullptr && data_->limits->memory != nullptr) {
    data_->restrictions_account =
        detail::MemoryAccount::under(data_->limits->memory, detail::MemoryAccount::Kind::kept);
    data_->restrictions_account->set(restrictions->bytes);
    data_->restrictions_account->fix();
  }
}

Forest Parser::parse(std::string_view sentence, Tokens tokens) const {
  return analyse({.text = std::string(sentence), .tokens = tokens}).forest();
}

Result Parser::analyse(Sentence sentence, const Query& query) const {
  detail::require_own_thread();
  return start(std::move(sentence), query).get();
}

Task Parser::start(Sentence sentence, const Query& query, std::function<void(const Result&)> done,
                   const std::stop_token& stop) const {
  if (query.recover) sentence.show_column = true;
  auto input = data_->input(std::move(sentence), detail::ParsedInput::Kind::sentence, stop);
  return Access::start(data_, std::move(input), query, std::move(done));
}

std::vector<Result> Parser::analyse_all(std::span<const Sentence> sentences,
                                        const Query& query) const {
  std::vector<Result> results;
  Batch all = batch(query);
  for (std::size_t next = 0; results.size() < sentences.size();) {
    while (next < sentences.size() && !all.full()) all.submit(sentences[next++]);
    std::ranges::move(all.take(std::chrono::seconds(1)), std::back_inserter(results));
  }
  return results;
}

Usage Parser::usage() const {
  const detail::ActorRuntime& runtime = *data_->backend->runtime();
  Usage usage{runtime.threads(), runtime.actors()};
  if (auto* const cluster = dynamic_cast<ClusterBackend*>(data_->backend.get())) {
    detail::require_own_thread();
    usage.nodes = cluster->usage(true);
  }
  return usage;
}

std::size_t Parser::room() const {
  return data_->limits->memory == nullptr ? SIZE_MAX : data_->limits->memory->room();
}

std::vector<NodeUsage> Parser::nodes() const {
  auto* const cluster = dynamic_cast<ClusterBackend*>(data_->backend.get());
  return cluster == nullptr ? std::vector<NodeUsage>() : cluster->usage(false);
}

bool Parser::has_lost_all_nodes() const {
  auto* const cluster = dynamic_cast<ClusterBackend*>(data_->backend.get());
  return cluster != nullptr && cluster->exhausted();
}

}  // namespace troupe
