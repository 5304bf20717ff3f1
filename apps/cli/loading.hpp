// Loads the grammar that a command names, and keeps the figures for `--stats`.

#pragma once

#include <chrono>
#include <memory>

#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"
#include "runtime/cluster/cluster.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::cli {

std::shared_ptr<const detail::Language> load_language(const Settings& settings);
/// Throws `Error` unless the network takes the grammar.
std::shared_ptr<const detail::Language> load_network_language(const Settings& settings);
/// The restrictions of `--filter`, if any, whose warnings are reported.
Semantics load_semantics(const Settings& settings, const detail::Language& language,
                         Console& console);

/// What `--nodes` takes. The files are read once, so that the nodes compile the very text that the
/// client does.
struct ClusterFiles {
  detail::cluster::Cluster::Plan plan;
  std::shared_ptr<const detail::Language> language;
  Semantics semantics;
};
ClusterFiles load_for_cluster(const Settings& settings, Console& console);

/// Warns of what the reader passed over, and of nonterminals without rules.
void warn_about(const detail::Grammar& grammar, Console& console);

/// The figures of `--stats`. It is made before the grammar is loaded.
class Stats {
 public:
  void mark_loaded() { loaded_ = Clock::now(); }
  void mark_finished() { finished_ = Clock::now(); }
  /// Counts a sentence, or a request of `live`.
  void count_sentence(const detail::Traffic& traffic);
  /// `more` holds further fields, each after a comma.
  std::string line(std::size_t actors, std::size_t threads, std::string_view more) const;
  const detail::Traffic& traffic() const { return traffic_; }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point began_ = Clock::now();
  Clock::time_point loaded_;
  Clock::time_point finished_;
  detail::Traffic traffic_;
  std::size_t sentences_ = 0;
};

/// An engine or a cluster for the settings.
class LoadedEngine {
 public:
  LoadedEngine(const Settings& settings, Console& console);

  detail::Backend& backend() const { return *backend_; }
  /// Only without `--nodes`.
  detail::Engine& engine() const { return *engine_; }
  const Semantics& semantics() const { return semantics_; }
  /// For work in this process.
  detail::Budget::Limits limits() const;
  const Settings& settings() const { return settings_; }
  const detail::Language& language() const { return backend_->language(); }

  void count_sentence(const detail::Traffic& traffic) { stats_.count_sentence(traffic); }
  void report_steps(std::string_view steps);
  /// Flushes the results, and reports the figures if they were asked for.
  void finish();

 private:
  Console& console_;
  const Settings& settings_;
  Stats stats_;
  Semantics semantics_;
  // These last as long as the process.
  detail::Backend* backend_ = nullptr;
  detail::Engine* engine_ = nullptr;
  detail::Runtime* runtime_ = nullptr;
  detail::cluster::Cluster* cluster_ = nullptr;
};

}  // namespace troupe::cli
