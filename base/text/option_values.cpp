#include "base/text/option_values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/number.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {

std::string read_number(std::string_view text, std::size_t least, std::size_t most,
                        std::size_t& number) {
  const auto found = strict_number_of<std::size_t>(text);
  if (found && *found >= least && *found <= most) {
    number = *found;
    return "";
  }
  return fmt::format("{} is not a whole number from {} to {}", quote(text), least, most);
}

std::string read_choice(std::string_view text, const std::vector<std::string>& names,
                        std::size_t& index) {
  index = static_cast<std::size_t>(std::ranges::find(names, text) - names.begin());
  if (index < names.size()) return "";
  return fmt::format("{} is not one of {}", quote(text), fmt::join(names, ", "));
}

}  // namespace troupe::detail
