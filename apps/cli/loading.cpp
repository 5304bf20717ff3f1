#include "apps/cli/loading.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <filesystem>
#include "grammar/formats/reader.hpp"
#include "agents/semantics/restrictions.hpp"
#include "base/text/unicode.hpp"
#include "apps/cli/never_destroyed.hpp"
#include "base/text/json.hpp"

namespace troupe::cli {
namespace {

using detail::Engine;
using detail::LineReader;
using detail::cluster::Address;
using detail::cluster::Cluster;
using detail::cluster::Split;

void check_engine(const Settings& settings, const detail::Grammar& grammar) {
  const auto& engine = registered(settings.options.engine, grammar, !settings.filter.empty());
  if (settings.steps && !engine.has_steps) {
    throw Error(
        fmt::format("--steps shows the shifts and reductions of --engine glr and lstar; the {} "
                    "engine has no such trace",
                    engine.name));
  }
  if (settings.cluster.split != Split::sentences && !engine.is_network()) {
    throw Error(
        fmt::format("--split {} divides the network; with another --engine, use --split sentences",
                    settings.cluster.split == Split::agents ? "agents" : "positions"));
  }
}

/// Touching a fresh page can cost as much as parsing a word, so what loading frees is kept for
/// parsing to use. A few packed workers seldom allocate, and can share the heap where it lies.
void reuse_heap([[maybe_unused]] const Options& options) {
#ifdef __GLIBC__
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread exists yet
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_TOP_PAD, 8 << 20);
  const std::size_t threads = options.threads == 0 ? detail::usable_cores() : options.threads;
  const bool packed = options.placement == Placement::packed ||
                      (!options.engine.empty() && options.engine != "network");
  if (packed && threads <= 4) mallopt(M_ARENA_MAX, 1);
    // NOLINTEND(concurrency-mt-unsafe)
#endif
}

bool is_grammar(const std::string& path, const std::string& encoding) {
  try {
    return std::filesystem::is_regular_file(path) &&
           read_grammar(LineReader::open(path, encoding), {}, detail::beside(path, encoding))
                   .rule_count() > 0;
  } catch (const std::exception&) {
    return false;
  }
}

LineReader open_filter(const Settings& settings) {
  if (settings.filter == "-") throw Error("--filter needs a file, not standard input");
  return LineReader::open(settings.filter, settings.encoding);
}

Semantics semantics_of(LineReader lines, const detail::Language& language, Console& console) {
  detail::Restrictions restrictions = read_restrictions(std::move(lines), language);
  for (const std::string& warning : restrictions.warnings) console.report(warning);
  return std::move(restrictions.semantics);
}

std::vector<Address> addresses_in(const std::vector<std::string>& lists) {
  std::vector<Address> nodes;
  for (std::string list : lists) {
    std::ranges::replace(list, ',', ' ');
    for (const std::string_view node : detail::split_words(list))
      nodes.push_back(Address::parse(node));
  }
  if (nodes.empty() || nodes.size() > detail::limits::nodes) {
    throw Error(fmt::format("--nodes takes from 1 to {} addresses", detail::limits::nodes));
  }
  return nodes;
}

Json fields_of(const detail::cluster::NodeUsage& node) {
  return {{"address", node.address},
          {"lost", node.lost},
          {"cached", node.cached},
          {"agents", node.agents},
          {"sentences", node.sentences},
          {"messages", node.told.messages},
          {"crossing", node.told.crossing},
          {"posts", node.told.posts},
          {"bytes", node.told.bytes},
          {"actors", node.told.actors},
          {"peak_bytes", node.told.peak_bytes},
          {"clients", node.told.clients}};
}

}  // namespace

void warn_about(const detail::Grammar& grammar, Console& console) {
  for (const detail::Caveat& caveat : grammar.caveats()) {
    console.report(
        fmt::format("{}:{}: warning: {}", grammar.source(), caveat.line, caveat.message));
  }
  std::vector<detail::Symbol> undefined;
  for (const detail::Symbol symbol : grammar.nonterminals()) {
    if (grammar.rules_of(symbol).empty()) undefined.push_back(symbol);
  }
  if (undefined.empty()) return;
  const std::string& name = grammar.name(undefined.front());
  console.report(fmt::format(
      "{}:{}: warning: {} has no rules and matches nothing{}", grammar.source(),
      grammar.line(undefined.front()), name,
      undefined.size() == 1
          ? "; if it is a word, write '" + name + "'"
          : fmt::format("; `troupe check` lists it and {} more", undefined.size() - 1)));
}

std::shared_ptr<const detail::Language> load_language(const Settings& settings) {
  try {
    return std::make_shared<detail::Language>(
        read_grammar(LineReader::open(settings.grammar, settings.encoding), settings.start,
                     detail::beside(settings.grammar, settings.encoding)),
        settings.ignore_case);
  } catch (const Error& error) {
    if (settings.files.empty() || !is_grammar(settings.files.front(), settings.encoding)) throw;
    throw Error(fmt::format("{}\n{} is a grammar; the grammar comes first, then the input",
                            error.what(), detail::visible(settings.files.front())));
  }
}

std::shared_ptr<const detail::Language> load_network_language(const Settings& settings) {
  auto language = load_language(settings);
  registered("network", language->grammar);
  return language;
}

Semantics load_semantics(const Settings& settings, const detail::Language& language,
                         Console& console) {
  return settings.filter.empty() ? Semantics()
                                 : semantics_of(open_filter(settings), language, console);
}

ClusterFiles load_for_cluster(const Settings& settings, Console& console) {
  auto lines = LineReader::open(settings.grammar, settings.encoding);
  Cluster::Plan plan{addresses_in(settings.cluster.nodes),
                     settings.cluster.credentials,
                     settings.cluster.split,
                     settings.cluster.random_partition,
                     settings.options,
                     {lines.name(), lines.rest(), settings.start, settings.ignore_case}};
  plan.warn = [&console](const std::string& line) { console.post(line); };
  plan.with_steps = settings.steps;
  const auto language = plan.grammar.read(detail::beside(settings.grammar, settings.encoding));
  check_engine(settings, language->grammar);
  Semantics semantics;
  if (!settings.filter.empty()) {
    LineReader filter = open_filter(settings);
    plan.filter = {filter.name(), filter.rest()};
    semantics =
        semantics_of(LineReader::of_text(plan.filter.text, plan.filter.name), *language, console);
  }
  return {std::move(plan), language, std::move(semantics)};
}

void Stats::count_sentence(const detail::Traffic& traffic) {
  ++sentences_;
  traffic_ += traffic;
}

std::string Stats::line(std::size_t actors, std::size_t threads, std::string_view more) const {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  return fmt::format(
      R"({{"load_ms":{:.3f},"parse_ms":{:.3f},"actors":{},"messages":{},"sentences":{},"threads":{}{}}})",
      Milliseconds(loaded_ - began_).count(), Milliseconds(finished_ - loaded_).count(), actors,
      traffic_.messages + traffic_.anti_messages, sentences_, threads, more);
}

LoadedEngine::LoadedEngine(const Settings& settings, Console& console)
    : console_(console), settings_(settings) {
  if (settings.cluster.nodes.empty()) {
    if (settings.cluster.split != Split::sentences || settings.cluster.credentials.given()) {
      console.report("warning: there are no --nodes, so this process does the parsing");
    }
    reuse_heap(settings.options);
    const auto language = load_language(settings);
    check_engine(settings, language->grammar);
    semantics_ = load_semantics(settings, *language, console);
    Options options = settings.options;
    options.max_memory = limits().bytes;
    backend_ = engine_ = everlasting<Engine>(language, options, semantics_);
    if (settings.steps) engine_->record_steps();
    runtime_ = &engine_->runtime();
  } else {
    ClusterFiles files = load_for_cluster(settings, console);
    semantics_ = files.semantics;
    backend_ = cluster_ = everlasting<Cluster>(std::move(files.plan), files.language, semantics_);
    runtime_ = &cluster_->runtime();
    cluster_->start();
  }
  stats_.mark_loaded();
  if (settings.options.placement == Placement::occurrence &&
      settings.cluster.split != Split::positions &&
      registered(settings.options.engine, language().grammar).is_network())
    console.advise_if_slow("note: --placement packed is quicker, and gives the same results");
  warn_about(language().grammar, console);
}

detail::Budget::Limits LoadedEngine::limits() const {
  const Options& options = settings_.options;
  return {options.timeout,
          options.max_memory == 0 ? detail::usual_memory_limit() : options.max_memory};
}

void LoadedEngine::report_steps(std::string_view steps) {
  while (!steps.empty()) {
    const std::string_view line = steps.substr(0, steps.find('\n'));
    console_.report("  " + detail::visible(line));
    steps.remove_prefix(std::min(line.size() + 1, steps.size()));
  }
}

void LoadedEngine::finish() {
  console_.report_posted();
  console_.flush();
  if (!settings_.stats) return;
  stats_.mark_finished();
  std::size_t actors = runtime_->actors();
  std::string more = fmt::format(R"(,"rejected":{})", stats_.traffic().rejected);
  if (cluster_ != nullptr) {
    Json nodes = Json::array();
    for (const detail::cluster::NodeUsage& node : cluster_->usage()) {
      nodes.push_back(fields_of(node));
      actors += node.told.actors;
    }
    more += R"(,"nodes":)" + json_text(nodes);
  }
  console_.report(stats_.line(actors, runtime_->threads(), more));
}

}  // namespace troupe::cli
