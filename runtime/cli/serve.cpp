// `troupe serve`: parses for clients over HTTP and WebSocket until it is told to stop.
#include <array>
#include <cstdlib>
#include <string>
#include <utility>

#include <unistd.h>

#include "grammar/text/line_reader.hpp"
#include "grammar/text/unicode.hpp"
#include "runtime/cli/commands.hpp"
#include "runtime/cli/everlasting.hpp"
#include "runtime/cli/loading.hpp"
#include "runtime/cluster/address.hpp"
#include "runtime/service/server.hpp"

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

  Options options = settings.options;
  if (options.timeout == 0) options.timeout = detail::limits::service::request_seconds;
  if (options.max_memory == 0) options.max_memory = detail::usual_memory_limit();
  const auto language = load_language(settings);
  auto* const engines = everlasting<service::Engines>(language, options,
                                                      load_semantics(settings, *language, console));
  warn_about(language->grammar, console);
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
  server->run(Console::interrupted);
  return Exit::success;
}

}  // namespace troupe::cli
