#include "base/text/unicode.hpp"
#include "base/text/bytes.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "base/limits/budget.hpp"

namespace troupe::detail {
namespace {

constexpr char32_t replacement = 0xFFFD;

const utf8proc_uint8_t* bytes_of(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

utf8proc_category_t category(char32_t code) {
  return utf8proc_category(static_cast<utf8proc_int32_t>(code));
}

bool is_broken(Character character) {
  return character.code == replacement && character.bytes == 1;
}

int combining_class(utf8proc_int32_t code) { return utf8proc_get_property(code)->combining_class; }

/// What `utf8proc_map` does, but that takes quadratic time to put a run of accents in order.
std::string mapped(std::string_view text, int flags) {
  const auto options = static_cast<utf8proc_option_t>(flags);
  std::vector<utf8proc_int32_t> codes;
  codes.reserve(text.size() / 2 + 8);
  for (std::string_view rest = text; !rest.empty();) {
    poll_budget();
    const Character character = first_character(rest);
    std::array<utf8proc_int32_t, 16> parts{};
    const auto count = utf8proc_decompose_char(static_cast<utf8proc_int32_t>(character.code),
                                               parts.data(), parts.size(), options, nullptr);
    if (is_broken(character) || count < 0 || count > std::ssize(parts)) return std::string(text);
    codes.insert(codes.end(), parts.begin(), parts.begin() + count);
    rest.remove_prefix(character.bytes);
  }
  const auto is_starter = [](utf8proc_int32_t code) { return combining_class(code) == 0; };
  for (auto run = codes.begin(); run != codes.end();) {
    run = std::find_if_not(run, codes.end(), is_starter);
    const auto end = std::find_if(run, codes.end(), is_starter);
    if (end - run > 1) {
      std::stable_sort(run, end, [](utf8proc_int32_t a, utf8proc_int32_t b) {
        poll_budget();
        return combining_class(a) < combining_class(b);
      });
    }
    run = end;
  }
  codes.push_back(0);  // for the zero byte that it writes after the text
  const auto size = utf8proc_reencode(codes.data(), std::ssize(codes) - 1, options);
  if (size < 0) return std::string(text);
  return {reinterpret_cast<const char*>(codes.data()), static_cast<std::size_t>(size)};
}

/// Controls, the marks that reorder text, and the two code points that XML forbids.
bool steers_display(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

}  // namespace

Character first_character(std::string_view text) {
  const auto byte = static_cast<unsigned char>(text.front());
  if (byte < 0x80) return {byte, 1};
  utf8proc_int32_t code = 0;
  const auto size =
      utf8proc_iterate(bytes_of(text), static_cast<utf8proc_ssize_t>(text.size()), &code);
  if (size <= 0) return {replacement, 1};
  return {static_cast<char32_t>(code), static_cast<std::size_t>(size)};
}

bool is_ascii(std::string_view text) {
  return none_of_eight(text, [](std::uint64_t eight) { return eight & high_bits; });
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const Character character = first_character(text);
    if (is_broken(character)) return false;
    text.remove_prefix(character.bytes);
  }
  return true;
}

bool is_space(char32_t code) {
  if (code < 0x80) return code == ' ' || (code >= '\t' && code <= '\r');
  // A zero-width space, and the byte-order mark of a file appended to another, are invisible too.
  if (code == 0x85 || code == 0x200B || code == 0xFEFF) return true;
  const auto kind = category(code);
  return kind >= UTF8PROC_CATEGORY_ZS && kind <= UTF8PROC_CATEGORY_ZP;
}

bool is_alphanumeric(char32_t code) {
  const auto kind = category(code);
  return kind >= UTF8PROC_CATEGORY_LU && kind <= UTF8PROC_CATEGORY_NO;
}

std::string_view general_category(char32_t code) {
  return utf8proc_category_string(static_cast<utf8proc_int32_t>(code));
}

char32_t other_case(char32_t code) {
  const auto own = static_cast<utf8proc_int32_t>(code);
  const utf8proc_int32_t lower = utf8proc_tolower(own);
  return static_cast<char32_t>(lower != own ? lower : utf8proc_toupper(own));
}

std::string composed(std::string_view text) {
  return is_ascii(text) ? std::string(text) : mapped(text, UTF8PROC_STABLE | UTF8PROC_COMPOSE);
}

std::string folded(std::string_view text) {
  if (!is_ascii(text)) return mapped(text, UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD);
  std::string lower(text);
  for (char& byte : lower) byte = ascii_lower(byte);
  return lower;
}

std::string underscored(std::string_view text) {
  std::string joined;
  while (!text.empty()) {
    const Character character = first_character(text);
    joined += is_space(character.code) ? "_" : text.substr(0, character.bytes);
    text.remove_prefix(character.bytes);
  }
  return joined;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(first_character(text).code)) {
    text.remove_prefix(first_character(text).bytes);
  }
  while (!text.empty()) {
    std::size_t last = text.size() - 1;
    while (last > 0 && is_continuation(text[last])) --last;
    if (!is_space(first_character(text.substr(last)).code)) break;
    text = text.substr(0, last);
  }
  return text;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for_each_word(text, [&](std::string_view word) { words.push_back(word); });
  return words;
}

std::u32string characters(std::string_view text) {
  std::u32string codes;
  while (!text.empty()) {
    const Character character = first_character(text);
    codes.push_back(character.code);
    text.remove_prefix(character.bytes);
  }
  return codes;
}

std::string utf8(char32_t code) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data());
  return {bytes.begin(), bytes.begin() + size};
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (const char32_t code : characters(text)) {
    width += static_cast<std::size_t>(utf8proc_charwidth(static_cast<utf8proc_int32_t>(code)));
  }
  return width;
}

std::string visible(std::string_view text) {
  std::string shown;
  shown.reserve(text.size());
  while (!text.empty()) {
    const Character character = first_character(text);
    const auto code = static_cast<std::uint32_t>(character.code);
    if (is_broken(character)) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    } else if (steers_display(character.code)) {
      shown += code < 0x100 ? fmt::format("\\x{:02x}", code) : fmt::format("\\u{:04x}", code);
    } else {
      shown += text.substr(0, character.bytes);
    }
    text.remove_prefix(character.bytes);
  }
  return shown;
}

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::size_t kept = 0;
  while (kept < std::min(text.size(), longest)) kept += first_character(text.substr(kept)).bytes;
  return fmt::format("\"{}{}\"", visible(text.substr(0, kept)), kept < text.size() ? "…" : "");
}

}  // namespace troupe::detail
