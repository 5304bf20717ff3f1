// The kinds of option that the commands take, each with its check.

#pragma once

#include <CLI/App.hpp>
#include <functional>
#include <string>
#include <vector>

namespace troupe::cli {

/// Adds an option that takes one of `names`, the first by default, and tells `take` its index.
CLI::Option* add_choice(CLI::App& command, const std::string& flag,
                        const std::vector<std::string>& names, const std::string& help,
                        const std::function<void(std::size_t)>& take);
CLI::Option* add_number(CLI::App& command, const std::string& flag, std::size_t& target,
                        std::size_t least, std::size_t most, const std::string& help);
CLI::Option* add_seconds(CLI::App& command, const std::string& flag, double& target,
                         const std::string& help, bool may_be_zero = false);
/// Adds an option that may be repeated. The help calls its value `value_name`.
CLI::Option* add_list(CLI::App& command, const std::string& flag, std::vector<std::string>& target,
                      const std::string& value_name, const std::string& help);

/// In a configuration file, a relative path in such an option starts from that file's folder.
CLI::Option* add_file(CLI::App& command, const std::string& flag, std::string& target,
                      const std::string& help);

}  // namespace troupe::cli
