// Reads a TOML file of settings.

#pragma once

#include <string>
#include <vector>

namespace troupe::detail {

struct ConfigEntry {
  std::string key;                  ///< with `-` for any `_`
  std::string written;              ///< the key as the file has it
  std::vector<std::string> values;  ///< as a command line would spell them; several for an array
  std::string place;                ///< file and line
};

/// The entries in file order. Throws `Error` unless the file is TOML without tables.
std::vector<ConfigEntry> read_config(const std::string& path);

}  // namespace troupe::detail
