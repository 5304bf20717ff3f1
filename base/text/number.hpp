// Parses a number from text.

#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace troupe::detail {

/// Nothing unless all of `text` is one number that fits.
template <class Number>
std::optional<Number> number_of(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  Number number{};
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace troupe::detail
