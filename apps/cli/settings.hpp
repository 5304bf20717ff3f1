// What the command line and a configuration file ask for.

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "base/limits/limits.hpp"
#include "grammar/input/event_log.hpp"
#include "runtime/cluster/cluster.hpp"
#include "apps/service/policy.hpp"
#include "simulation/kernel/scheduler.hpp"
#include "troupe/options.hpp"

namespace troupe::cli {

/// For `simulate`. The numbers win over the machine file.
struct SimulationSettings {
  std::string machine;
  std::string script;
  std::string plot;
  std::string trace;
  detail::kernel::Schedule schedule;
  bool apart = false;
  bool pruned = false;
  bool overlap = false;
  bool eliminate_type1 = false;
  std::size_t processors = 0;         ///< 0 if not given
  std::size_t word_delay = SIZE_MAX;  ///< if not given
  std::size_t most_messages = detail::limits::tree_messages;
};

struct ClusterSettings {
  std::vector<std::string> nodes;  ///< each may be a list with commas
  detail::cluster::Split split = detail::cluster::Split::sentences;
  bool random_partition = false;
  detail::cluster::Credentials credentials;
  // For `node`.
  std::string listen = "127.0.0.1:7001";
  bool insecure = false;
  std::size_t cache = 8;
};

struct ServiceSettings {
  std::string listen = "127.0.0.1:8080";
  std::string token_file;
  bool insecure = false;
  service::Policy policy;
};

struct IntersectSettings {
  std::vector<std::string> patterns;
  std::vector<std::string> lattices;
};

struct Settings {
  std::string config;
  std::string grammar;
  std::string start;
  std::string encoding;
  bool ignore_case = false;
  Tokens tokens = Tokens::words;
  bool whole = false;
  detail::LogColumns columns;
  std::string filter;
  std::vector<std::string> files;
  std::vector<std::string> texts;
  Options options;
  std::size_t mebibytes = 0;  ///< `options.max_memory` as it is given
  std::string format;         ///< one of the command's own formats
  std::size_t max_trees = 10;
  std::size_t best = 0;  ///< 0 if not asked for
  bool repair = false;
  std::size_t most_edits = detail::limits::usual_edits;
  bool stats = false;
  bool steps = false;
  SimulationSettings simulation;
  ClusterSettings cluster;
  ServiceSettings service;
  IntersectSettings intersection;
};

}  // namespace troupe::cli
