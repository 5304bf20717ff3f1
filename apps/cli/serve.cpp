// `troupe serve`: parses for clients over HTTP and WebSocket until it is told to stop.
#include <array>
#include <cstdlib>
#include <string>
#include <utility>

#include <unistd.h>
#include <tuple>

#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"
#include "apps/cli/clusters.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/never_destroyed.hpp"
#include "apps/cli/loading.hpp"
#include "base/sockets/address.hpp"
#include "apps/service/server.hpp"

namespace troupe::cli {
namespace {

std::string token_of(const ServiceSettings& wish) {
  const char* const variable =
      std::getenv("TROUPE_TOKEN");  // NOLINT(concurrency-mt-unsafe): no other thread exists yet
  if (wish.token_file.empty())
    return std::string(detail::trimmed(variable == nullptr ? "" : variable));
  const std::string text = detail::LineReader::open(wish.token_file).rest();
  const auto words = detail::split_words(text);
  if (words.size() != 1)
    throw Error(detail::visible(wish.token_file) +
                ": the file must hold one token, without spaces");
  return std::string(words[0]);
}

/// The clusters are null without `--nodes`.
std::pair<service::Engines*, Clusters*> load_engines(Settings settings, Console& console) {
  if (settings.options.timeout == 0)
    settings.options.timeout = detail::limits::service::request_seconds;
  Options options = settings.options;
  if (options.max_memory == 0) options.max_memory = detail::usual_memory_limit();
  if (settings.cluster.nodes.empty()) {
    const auto language = load_language(settings);
    return {everlasting<service::Engines>(language, options,
                                          load_semantics(settings, *language, console), nullptr),
            nullptr};
  }
  const ClusterFiles files = load_for_cluster(settings, console);
  auto* const clusters = everlasting<Clusters>(files);
  return {everlasting<service::Engines>(files.language, options, files.semantics, clusters),
          clusters};
}

}  // namespace

Exit serve(const Settings& settings, Console& console) {
  const ServiceSettings& wish = settings.service;
  auto address = detail::cluster::Address::parse(wish.listen);
  const auto numeric = address.resolved();
  service::Policy policy = wish.policy;
  policy.token = token_of(wish);
  if (!numeric.is_loopback() && policy.token.empty() && !wish.insecure) {
    throw Error(address.text() +
                " is open to other machines; give a token in --token-file or TROUPE_TOKEN, or "
                "--insecure to serve anybody who can reach it");
  }
  policy.hosts.push_back(address.host);
  if (std::array<char, 256> name{};
      !numeric.is_loopback() && gethostname(name.data(), name.size() - 1) == 0)
    policy.hosts.emplace_back(name.data());
  policy.trees = {settings.best > 0 ? settings.best : settings.max_trees, settings.best > 0};
  policy.tokens = settings.tokens;

  service::Engines* engines = nullptr;
  const Clusters* clusters = nullptr;
  std::tie(engines, clusters) = load_engines(settings, console);
  warn_about(engines->language().grammar, console);
  Console::defer_interrupts();
  service::Server* server = nullptr;
  try {
    server = everlasting<service::Server>(*engines, std::move(policy), numeric.host, numeric.port);
  } catch (const Error& error) {
    throw Error("cannot listen on " + address.text() + ": " + error.what());
  }
  address.port = server->port();
  console.print("listening on " + address.text() + '\n');
  console.flush();
  const auto exhausted = [&] { return clusters != nullptr && clusters->exhausted(); };
  server->run([&] {
    console.report_posted();
    console.flush();
    return Console::interrupted() || exhausted();
  });
  if (exhausted()) throw detail::Exhausted("no node is left");
  return Exit::success;
}

}  // namespace troupe::cli
