// Unicode functions on UTF-8 text: white space, display width, normalisation, control characters.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace troupe::detail {

struct Character {
  char32_t code;
  std::size_t bytes;
};

/// The first character of `text`, which is not empty. A broken byte reads as U+FFFD.
Character first_character(std::string_view text);

/// Whether `byte` is inside a character, and not its first.
inline bool is_continuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80;
}

/// Whether UTF-8 can encode `code`: it is in Unicode's range, and is no surrogate.
constexpr bool is_scalar_value(char32_t code) {
  return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
}

constexpr bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
constexpr char ascii_lower(char byte) {
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
}

bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);
bool is_space(char32_t code);
inline bool is_typographic_quote(char32_t code) {
  return std::u32string_view(U"‘’‚“”„«»").find(code) != std::u32string_view::npos;
}

/// Whether `code` is a letter, a digit or a combining mark, in any script.
bool is_alphanumeric(char32_t code);
inline bool is_in_name(char32_t code) { return code == '_' || is_alphanumeric(code); }

/// Unicode's two letters for it, such as Lu.
std::string_view general_category(char32_t code);
/// The same letter in the other case, or else `code`.
char32_t other_case(char32_t code);

/// `text`, which is UTF-8, with its accents composed (NFC).
std::string composed(std::string_view text);
/// `text` with its letter case folded.
std::string folded(std::string_view text);
/// `text` with `_` for each character of white space.
std::string underscored(std::string_view text);

/// `text` without the white space around it.
std::string_view trimmed(std::string_view text);
/// The stretches of `text` between white space.
std::vector<std::string_view> split_words(std::string_view text);
/// Calls `take` with each of those.
void for_each_word(std::string_view text, auto take) {
  std::size_t begin = 0;
  for (std::size_t at = 0; at < text.size();) {
    const auto byte = static_cast<unsigned char>(text[at]);
    if (byte > ' ' && byte < 0x80) {
      ++at;
      continue;
    }
    const Character character = byte == ' ' ? Character{' ', 1} : first_character(text.substr(at));
    if (byte == ' ' || is_space(character.code)) {
      if (at > begin) take(std::string_view(text.data() + begin, at - begin));
      begin = at + character.bytes;
    }
    at += character.bytes;
  }
  if (begin < text.size()) take(text.substr(begin));
}

std::u32string characters(std::string_view text);
std::string utf8(char32_t code);
/// How many terminal cells `text` fills.
std::size_t display_width(std::string_view text);

/// `text` with each character that could steer a terminal written out, as in `\x1b`.
std::string visible(std::string_view text);
/// `text` as a message quotes it: visible, shortened if long, and in double quotes.
std::string quote(std::string_view text);

}  // namespace troupe::detail
