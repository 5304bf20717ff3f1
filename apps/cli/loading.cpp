#include "apps/cli/loading.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <filesystem>
#include <thread>

#include "apps/cli/never_destroyed.hpp"
#include "base/limits/limits.hpp"
#include "base/limits/process_memory.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

/// The program owns its process, so unlike the library it may tell the allocator to keep what
/// loading frees for parsing to use. That saves a short run some page faults. A few packed workers
/// seldom allocate, and can share the heap where it lies.
const Settings& reuse_heap(const Settings& settings) {
#ifdef __GLIBC__
  if (!settings.options.cluster.nodes.empty()) return settings;
  const Options& options = settings.options;
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread exists yet
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_TOP_PAD, 8 << 20);
  const std::size_t threads =
      options.threads == 0 ? std::thread::hardware_concurrency() : options.threads;
  const bool packed = options.placement == Placement::packed ||
                      (!options.engine.empty() && options.engine != "network");
  if (packed && threads <= 4) mallopt(M_ARENA_MAX, 1);
    // NOLINTEND(concurrency-mt-unsafe)
#endif
  return settings;
}

bool is_grammar(const std::string& path, const std::string& encoding) {
  try {
    return std::filesystem::is_regular_file(path) &&
           Grammar::read(path, {.encoding = encoding}).summary().rules > 0;
  } catch (const std::exception&) {
    return false;
  }
}

/// Each of `lists` may have several, with commas between them.
std::vector<std::string> addresses_in(const std::vector<std::string>& lists) {
  std::vector<std::string> nodes;
  for (std::string list : lists) {
    std::ranges::replace(list, ',', ' ');
    for (const std::string_view node : detail::split_words(list)) nodes.emplace_back(node);
  }
  if (!lists.empty() && (nodes.empty() || nodes.size() > detail::limits::nodes))
    throw Error(fmt::format("--nodes takes from 1 to {} addresses", detail::limits::nodes));
  return nodes;
}

Json fields_of(const NodeUsage& node) {
  return {{"address", node.address},        {"lost", node.lost},
          {"losses", node.losses},          {"cached", node.cached},
          {"agents", node.agents},          {"sentences", node.sentences},
          {"messages", node.load.messages}, {"crossing", node.load.crossing},
          {"posts", node.load.posts},       {"bytes", node.load.bytes},
          {"actors", node.load.actors},     {"peak_bytes", node.load.peak_bytes},
          {"clients", node.load.clients}};
}

}  // namespace

Limits limits_of(const Settings& settings) {
  static const std::size_t usual = detail::usual_memory_limit();
  const Options& options = settings.options;
  return {options.timeout, options.max_memory == 0 ? usual : options.max_memory, interrupt_token()};
}

GrammarOptions reading_options(const Settings& settings) {
  return {settings.start,      settings.input.encoding, settings.ignore_case,
          limits_of(settings), !settings.no_precedence, settings.tagged,
          settings.unknown};
}

Grammar load_grammar(const Settings& settings) {
  try {
    return Grammar::read(settings.grammar, reading_options(settings));
  } catch (const LimitError&) {
    throw;
  } catch (const Error& error) {
    if (settings.files.empty() || !is_grammar(settings.files.front(), settings.input.encoding))
      throw;
    throw Error(fmt::format("{}\n{} is a grammar; the grammar comes first, then the input",
                            error.what(), detail::visible(settings.files.front())));
  }
}

Grammar load_network_grammar(const Settings& settings) {
  Grammar grammar = load_grammar(settings);
  grammar.choose_engine("network");
  return grammar;
}

Semantics load_semantics(const Settings& settings, const Grammar& grammar, Console& console) {
  if (settings.filter.empty()) return {};
  if (settings.filter == "-") throw Error("--filter needs a file, not standard input");
  Restrictions restrictions = grammar.load_restrictions(settings.filter, settings.input.encoding);
  for (const std::string& warning : restrictions.warnings) console.report(warning);
  return std::move(restrictions.semantics);
}

Options options_for(const Settings& settings, const Grammar& grammar, Console& console) {
  Options options = settings.options;
  options.cluster.nodes = addresses_in(options.cluster.nodes);
  options.cluster.on_warning = [&console](const std::string& line) {
    console.post(with_flags(line));
  };
  const EngineInfo engine = grammar.choose_engine(options.engine, !settings.filter.empty());
  if (options.record_steps && !engine.has_steps) {
    throw Error(fmt::format(
        "--steps shows the shifts and reductions of --engine {}; the {} "
        "engine has no such trace",
        grammar.summary().kind == GrammarSummary::Kind::lcfrs ? "lcfrs" : "glr, lstar and glrs",
        engine.name));
  }
  if (options.cluster.split != Split::sentences && !engine.has_agents) {
    throw Error(
        fmt::format("--split {} divides the network; with another --engine, use --split sentences",
                    options.cluster.split == Split::agents ? "agents" : "positions"));
  }
  return options;
}

void warn_about(const Grammar& grammar, Console& console) {
  for (const std::string& warning : grammar.warnings()) console.report(with_flags(warning));
}

Options run_options_for(const Settings& settings, const Grammar& grammar, Console& console) {
  Options options = options_for(settings, grammar, console);
  if (options.cluster.nodes.empty()) options.max_memory = limits_of(settings).max_memory;
  options.stop = interrupt_token();
  options.cluster.start_wait = std::max(settings.node_wait, 0.0);
  options.cluster.loss_wait = settings.node_wait < 0 ? usual_node_wait : settings.node_wait;
  return options;
}

LoadedParser::LoadedParser(const Settings& settings, Console& console)
    : console_(console), settings_(settings), grammar_(load_grammar(reuse_heap(settings))) {
  const ClusterOptions& cluster = settings.options.cluster;
  if (cluster.nodes.empty() && (cluster.split != Split::sentences || cluster.credentials.given()))
    console.report("warning: there are no --nodes, so this process does the parsing");
  const Options options = run_options_for(settings, grammar_, console);
  parser_ = never_destroyed<Parser>(grammar_, options, load_semantics(settings, grammar_, console));
  stats_.mark_loaded();
  if (options.placement == Placement::occurrence && cluster.split != Split::positions &&
      grammar_.choose_engine(options.engine).has_agents)
    console.advise_if_slow("note: --placement packed is quicker, and gives the same results");
  warn_about(grammar_, console);
}

void LoadedParser::report_steps(std::string_view steps) {
  while (!steps.empty()) {
    const std::string_view line = steps.substr(0, steps.find('\n'));
    console_.report("  " + detail::visible(line));
    steps.remove_prefix(std::min(line.size() + 1, steps.size()));
  }
}

void LoadedParser::finish() {
  console_.report_posted();
  console_.flush();
  if (!settings_.stats) return;
  stats_.mark_finished();
  Usage usage = parser_->usage();
  std::string more = fmt::format(R"(,"rejected":{})", stats_.rejected());
  Json nodes;
  for (const NodeUsage& node : usage.nodes) {
    nodes.push_back(fields_of(node));
    usage.actors += node.load.actors;
  }
  if (!nodes.empty()) more += R"(,"nodes":)" + json_text(nodes);
  console_.report(stats_.line(usage.actors, usage.threads, more));
}

}  // namespace troupe::cli
