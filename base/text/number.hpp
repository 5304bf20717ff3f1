// Parses a number from text.

#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace troupe::detail {

/// Nothing unless all of `text` is one number that fits, without a plus sign.
template <class Number>
std::optional<Number> strict_number_of(std::string_view text) {
  Number number{};
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

/// The same, but it may have a plus sign.
template <class Number>
std::optional<Number> number_of(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  return strict_number_of<Number>(text);
}

}  // namespace troupe::detail
