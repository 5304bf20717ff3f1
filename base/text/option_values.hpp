// Reads the value of a flag, or of a key in a file of settings.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace troupe::detail {

/// These read the value of a key or an option, and return what is wrong with it, if anything.
std::string read_number(std::string_view text, std::size_t least, std::size_t most,
                        std::size_t& number);
std::string read_choice(std::string_view text, const std::vector<std::string>& names,
                        std::size_t& index);

}  // namespace troupe::detail
