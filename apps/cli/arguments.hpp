// Reads the command line, and the configuration file that it names.

#pragma once

#include "apps/cli/commands.hpp"

namespace troupe::cli {

/// Returns the command to run, or null once help or the version is printed.
/// Throws `Error` for bad usage.
Command read_arguments(int argc, const char* const* argv, Settings& settings, Console& console);

}  // namespace troupe::cli
