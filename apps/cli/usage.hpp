// The program's commands and their options.

#pragma once

#include <CLI/App.hpp>
#include <map>
#include <string>
#include <vector>

#include "apps/cli/commands.hpp"

namespace troupe::cli {

struct CommandEntry {
  Command run;
  std::vector<std::string> formats;
};

using CommandEntries = std::map<CLI::App*, CommandEntry>;

/// Adds them to `app`, whose parsing then writes to `settings`.
CommandEntries declare_usage(CLI::App& app, Settings& settings);

}  // namespace troupe::cli
