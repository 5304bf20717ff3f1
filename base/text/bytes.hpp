// Tests on text that look at eight bytes at a time, in one 64-bit integer (SWAR).
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace troupe::detail {

/// The high bit of each byte.
inline constexpr std::uint64_t high_bits = 0x8080808080808080;

/// Not 0 if a byte of `eight` is below `bound`, which is at most 128.
constexpr std::uint64_t any_below(std::uint64_t eight, std::uint8_t bound) {
  return (eight - (high_bits >> 7U) * bound) & ~eight & high_bits;
}
constexpr std::uint64_t any_equal(std::uint64_t eight, std::uint8_t byte) {
  return any_below(eight ^ ((high_bits >> 7U) * byte), 1);
}

/// Whether `test` gives 0 throughout `text`, whose end it sees filled up with the letter a.
bool none_of_eight(std::string_view text, auto test) {
  std::uint64_t found = 0;
  std::uint64_t eight = (high_bits >> 7U) * 'a';
  if (text.size() < sizeof eight) {
    for (const char byte : text) eight = eight << 8U | static_cast<unsigned char>(byte);
    return test(eight) == 0;
  }
  for (std::size_t at = 0; at < text.size(); at += sizeof eight) {
    std::memcpy(&eight, text.data() + std::min(at, text.size() - sizeof eight), sizeof eight);
    found |= test(eight);
  }
  return found == 0;
}

}  // namespace troupe::detail
