// What a server allows, and what it does where a request is silent. docs/service.md lists the
// limits.

#pragma once

#include <string>
#include <vector>

#include "troupe/options.hpp"
#include "troupe/result.hpp"

namespace troupe::service {

/// The time for a request, unless another is asked for.
inline constexpr double request_seconds = 10;
/// A connection may hold this part of the memory limit.
inline constexpr std::size_t connection_share = 4;
/// Clients' grammars and their sentences have a memory limit of their own: this part of the other.
inline constexpr std::size_t client_grammar_share = 4;
/// How many of those grammars are kept.
inline constexpr std::size_t cached_client_grammars = 16;
/// Findings in a report. Warnings are kept before notes.
inline constexpr std::size_t reported_findings = 1000;
/// Agents that the playground draws.
inline constexpr std::size_t drawn_agents = 500;

struct Policy {
  std::size_t body_bytes = std::size_t{1} << 20;
  std::size_t reply_bytes = std::size_t{4} << 20;
  std::size_t words = 10'000;
  std::size_t tags = 256;
  std::size_t connections = 4096;
  std::size_t queue = 2048;  ///< requests that are not answered yet
  double idle_seconds = 30;

  std::string token;  ///< empty if none is needed
  /// The names, beside addresses and localhost, that clients may use. Pages from these hosts may
  /// use the server also where a proxy has changed the Host header.
  std::vector<std::string> hosts;
  /// Further names for Host: the machine's own.
  std::vector<std::string> own_names;

  Selection trees;
  bool takes_grammars = false;  ///< whether it compiles the grammars that clients send
};

}  // namespace troupe::service
