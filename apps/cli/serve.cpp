// `troupe serve`: parses for clients over HTTP and WebSocket until it is told to stop.

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <thread>
#include <utility>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "apps/cli/never_destroyed.hpp"
#include "apps/service/examples.hpp"
#include "apps/service/server.hpp"
#include "base/sockets/address.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

std::string token_of(const ServiceSettings& given) {
  const char* const variable =
      std::getenv("TROUPE_TOKEN");  // NOLINT(concurrency-mt-unsafe): no other thread exists yet
  if (given.token_file.empty())
    return std::string(detail::trimmed(variable == nullptr ? "" : variable));
  auto lines = detail::LineReader::open(given.token_file);
  lines.limit_file(detail::limits::settings_bytes);
  const std::string text = lines.rest();
  const auto words = detail::split_words(text);
  if (words.size() != 1)
    throw Error(detail::visible(given.token_file) +
                ": the file must hold one token, without spaces");
  return std::string(words[0]);
}

/// For the playground. Restrictions from a pipe cannot be read again, so they are not shown.
service::GrammarDocument source_of(const Grammar& grammar, const Settings& settings) {
  service::GrammarDocument source{grammar.files(), reading_options(settings),
                                  settings.input.tokens};
  source.files.name = std::filesystem::path(source.files.name).filename();
  if (std::error_code ignored; std::filesystem::is_regular_file(settings.filter, ignored))
    source.restrictions = detail::LineReader::open(settings.filter, settings.input.encoding).rest();
  return source;
}

service::GrammarCache& load_grammars(const Settings& settings, Console& console) {
  const bool has_grammar = !settings.grammar.empty();
  const Grammar grammar = has_grammar
                              ? load_grammar(settings)
                              : Grammar::from_files(service::examples().front().grammar.files,
                                                    reading_options(settings));
  Options options = settings.options;
  if (!options.cluster.nodes.empty()) options = options_for(settings, grammar, console);
  if (options.timeout == 0) options.timeout = service::request_seconds;
  options.max_words = settings.service.policy.words;
  auto parsers = std::make_shared<service::Parsers>(
      grammar, options, load_semantics(settings, grammar, console), settings.input.tokens);
  warn_about(grammar, console);
  return *never_destroyed<service::GrammarCache>(
      std::move(parsers), has_grammar ? std::optional(source_of(grammar, settings)) : std::nullopt);
}

/// Until each node is ready or lost, but no more than a second after the first is ready.
void await_nodes(const Parser& parser) {
  constexpr std::chrono::milliseconds pause(5);
  for (std::chrono::milliseconds waited{}; waited < std::chrono::seconds(1);) {
    const std::vector<NodeUsage> nodes = parser.nodes();
    if (std::ranges::all_of(nodes, [](const NodeUsage& node) { return node.ready || node.lost; }))
      return;
    if (std::ranges::any_of(nodes, &NodeUsage::ready)) waited += pause;
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace

Exit serve(const Settings& settings, Console& console) {
  const ServiceSettings& given = settings.service;
  auto address = detail::Address::parse(given.listen);
  const auto numeric = address.resolved();
  service::Policy policy = given.policy;
  policy.token = token_of(given);
  if (!numeric.is_loopback() && policy.token.empty() && !given.insecure) {
    throw Error(address.text() +
                " is open to other machines; give a token in --token-file or TROUPE_TOKEN, or "
                "--insecure to serve anybody who can reach it");
  }
  policy.own_names.push_back(address.host);
  if (std::array<char, 256> name{};
      !numeric.is_loopback() && gethostname(name.data(), name.size() - 1) == 0)
    policy.own_names.emplace_back(name.data());
  policy.reply_bytes =
      detail::limits::output_within(policy.reply_bytes, limits_of(settings).max_memory);
  policy.trees = settings.trees();
  // A further name means a proxy, through which other machines reach loopback.
  const bool is_local = numeric.is_loopback() && policy.hosts.empty();
  policy.takes_grammars = given.client_grammars == ClientGrammars::always ||
                          (given.client_grammars == ClientGrammars::loopback && is_local);

  service::GrammarCache& grammars = load_grammars(settings, console);
  const Parser& usual = grammars.own().parsers->usual();
  await_nodes(usual);
  defer_interrupts();
  service::Server* server = nullptr;
  try {
    server =
        never_destroyed<service::Server>(grammars, std::move(policy), numeric.host, numeric.port);
  } catch (const Error& error) {
    throw Error("cannot listen on " + address.text() + ": " + error.what());
  }
  address.port = server->port();
  console.print("listening on " + address.text() + '\n');
  console.flush();
  const std::chrono::duration<double> patience(settings.node_wait < 0 ? usual_server_node_wait
                                                                      : settings.node_wait);
  bool given_up = false;
  server->run([&, served_at = std::chrono::steady_clock::now()]() mutable {
    console.report_posted();
    console.flush();
    const auto now = std::chrono::steady_clock::now();
    if (!usual.has_lost_all_nodes()) served_at = now;
    given_up = now - served_at > patience;
    return was_interrupted() || given_up;
  });
  if (given_up) throw ClusterError("no node is left");
  return Exit::success;
}

}  // namespace troupe::cli
