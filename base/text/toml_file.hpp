// Reads a TOML file of settings.

#pragma once

#include <string>
#include <string_view>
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

/// These read the value of a key or an option, and return what is wrong with it, if anything.
std::string read_number(std::string_view text, std::size_t least, std::size_t most,
                        std::size_t& number);
std::string read_choice(std::string_view text, const std::vector<std::string>& names,
                        std::size_t& index);

/// The end of a message about an unknown name: which of `names` may be meant.
std::string suggestion(std::string_view text, const std::vector<std::string>& names);

}  // namespace troupe::detail
