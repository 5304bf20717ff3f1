// What the command line and a configuration file ask for.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "apps/service/policy.hpp"
#include "base/limits/limits.hpp"
#include "troupe/troupe.hpp"

namespace troupe::cli {

/// Seconds for which a run, and a server, wait for a node when they have lost the last.
inline constexpr double usual_node_wait = 5;
inline constexpr double usual_server_node_wait = 30;

/// For `simulate`. The numbers win over the machine file, `set` over those, and `sweep` over all.
struct SimulationSettings {
  Simulation options;
  std::string machine;
  std::string script;
  std::string plot;
  std::string trace;
  std::vector<std::string> set;
  std::vector<std::string> sweep;
  bool list_agents = false;
  bool overlap = false;
  bool eliminate_type1 = false;
  std::size_t best = 0;  ///< this and the next are 0 if not given
  std::size_t processors = 0;
  std::size_t word_delay = SIZE_MAX;  ///< if not given
};

/// When a server compiles the grammars that its clients send.
enum class ClientGrammars { loopback, always, never };

struct ServiceSettings {
  std::string listen = "127.0.0.1:8080";
  std::string token_file;
  bool insecure = false;
  ClientGrammars client_grammars = ClientGrammars::loopback;
  service::Policy policy;
};

struct IntersectSettings {
  std::vector<std::string> patterns;
  std::vector<std::string> lattices;
};

struct Settings {
  Selection trees() const { return {best > 0 ? best : max_trees, best > 0}; }
  /// Whether a result is a line of JSON.
  bool prints_json() const { return format == "json" || format == "ast"; }

  std::string config;
  std::string output;  ///< for `calibrate`
  std::string grammar;
  std::string start;
  bool ignore_case = false;
  bool tagged = false;
  std::vector<std::string> unknown;
  bool no_precedence = false;
  std::string filter;
  InputOptions input;  ///< its encoding is that of all files
  std::vector<std::string> files;
  std::vector<std::string> texts;

  Options options;            ///< each of its nodes may be a list with commas
  std::size_t mebibytes = 0;  ///< `options.max_memory` as it is given
  double node_wait = -1;      ///< if not given
  std::string format;         ///< one of the command's own formats
  std::size_t max_trees = 10;
  std::size_t best = 0;  ///< 0 if not asked for
  bool recover = false;
  bool repair = false;
  std::size_t most_edits = detail::limits::usual_edits;
  bool summary = false;  ///< of alignments
  bool stats = false;
  SimulationSettings simulation;
  NodeOptions node;
  ServiceSettings service;
  IntersectSettings intersection;
};

}  // namespace troupe::cli
