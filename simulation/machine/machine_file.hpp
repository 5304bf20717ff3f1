// Reads a machine from a TOML file and from settings, and writes one. docs/simulation.md lists the
// keys.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/text/toml_file.hpp"
#include "troupe/machine.hpp"

namespace troupe::detail::simulation {

/// A file that is read once, and then tried with any settings.
class MachineFile {
 public:
  /// For an empty path it has no keys.
  explicit MachineFile(std::string path);

  /// Throws `Error`, naming the line or the setting, and the key.
  Machine with(std::span<const MachineSetting> settings) const;

 private:
  std::string path_;
  std::vector<ConfigEntry> entries_;
};

/// With `_` for each `-`.
std::string machine_key(std::string written);
/// What the machine lacks for the key to have any effect; empty if nothing.
std::string_view missing_for_key(std::string_view key, const Machine& machine);
/// Whether a setting's value is a number or a truth value in TOML and in JSON, and no string.
bool is_bare_value(const MachineSetting& setting);
/// For a plot: a machine's name, which may be empty, and its settings.
std::string describe_machine(const std::string& name, std::span<const MachineSetting> settings);

}  // namespace troupe::detail::simulation
