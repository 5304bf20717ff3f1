// The options that several commands take.

#pragma once

#include <CLI/App.hpp>

#include "apps/cli/settings.hpp"

namespace troupe::cli {

/// Each member adds some to a command, whose parsing then writes to the settings.
class SharedOptions {
 public:
  explicit SharedOptions(Settings& settings) : settings_(settings) {}

  void add_placement(CLI::App& command);
  void add_filter(CLI::App& command);
  void add_best(CLI::App& command);
  void add_sentences(CLI::App& command);
  void add_tokens(CLI::App& command);
  /// For the help of a command that needs one list of words, and so refuses `--tokens all`.
  static void omit_all_tokens(CLI::App& command);
  void add_threads(CLI::App& command);
  void add_security(CLI::App& command);
  void add_engine(CLI::App& command, bool with_table = false);
  void add_word_options(CLI::App& command);
  void add_run_options(CLI::App& command);
  void add_resources(CLI::App& command);
  void add_limits(CLI::App& command);
  /// For parsing in this process.
  void add_local_options(CLI::App& command);
  void add_engine_options(CLI::App& command);
  void add_cluster_options(CLI::App& command);
  void add_nodes(CLI::App& command);
  void add_tree_options(CLI::App& command);

 private:
  void add_log_options(CLI::App& command);

  Settings& settings_;
};

}  // namespace troupe::cli
