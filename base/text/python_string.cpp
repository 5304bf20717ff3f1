#include "base/text/python_string.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstdint>

#include "base/text/unicode.hpp"

namespace troupe::detail {

std::string python_string(std::string_view text) {
  const auto has = [&](char mark) { return text.find(mark) != std::string_view::npos; };
  const char mark = has('\'') && !has('"') ? '"' : '\'';
  std::string quoted(1, mark);
  for (const char32_t code : characters(text)) {
    const auto number = static_cast<std::uint32_t>(code);
    if (const std::size_t at = std::u32string_view(U"\n\r\t\\").find(code); at < 4) {
      quoted += {'\\', std::string_view("nrt\\")[at]};
    } else if (code == static_cast<char32_t>(mark)) {
      quoted += {'\\', mark};
    } else if (code == ' ' || (!is_space(code) && general_category(code).front() != 'C')) {
      quoted += utf8(code);
    } else {
      quoted += number < 0x100     ? fmt::format("\\x{:02x}", number)
                : number < 0x10000 ? fmt::format("\\u{:04x}", number)
                                   : fmt::format("\\U{:08x}", number);
    }
  }
  return quoted + mark;
}

std::optional<PythonEscape> python_escape(std::string_view at) {
  if (const std::size_t found = std::string_view("\\'\"abfnrtv").find(at[1]); found < 10)
    return PythonEscape{{std::string_view("\\'\"\a\b\f\n\r\t\v")[found]}, 2};
  const std::size_t letter = std::string_view("xuU").find(at[1]);
  const bool octal = at[1] >= '0' && at[1] <= '7';
  if (letter > 2 && !octal) return PythonEscape{"\\", 1};
  const std::string_view number = octal ? at.substr(1, 3) : at.substr(2, 2U << letter);
  std::uint32_t code = 0;
  const char* const end =
      std::from_chars(number.data(), number.data() + number.size(), code, octal ? 8 : 16).ptr;
  if ((!octal && end - number.data() != 2 << letter) || !is_scalar_value(code)) return std::nullopt;
  return PythonEscape{utf8(code), static_cast<std::size_t>(end - at.data())};
}

}  // namespace troupe::detail
