#include "grammar/formats/scanner.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <array>

#include "base/text/python_string.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

enum class Letter : std::uint8_t { other, opens_name, inside_name };

/// NLTK's names begin with a letter, a digit, `_` or `/`, and go on with those or `^<>-`.
constexpr auto ascii_letters = [] {
  std::array<Letter, 256> table{};
  for (std::size_t c = 0; c < 128; ++c) {
    const bool alphanumeric =
        (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    if (alphanumeric || c == '_' || c == '/') table[c] = Letter::opens_name;
    if (c == '^' || c == '<' || c == '>' || c == '-' || c == '$') table[c] = Letter::inside_name;
  }
  return table;
}();

std::size_t name_size(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size()) {
    const auto byte = static_cast<unsigned char>(text[size]);
    const Letter letter = ascii_letters[byte];
    if (letter == Letter::opens_name) {
      ++size;
      continue;
    }
    const std::string_view here = text.substr(size);
    if (letter == Letter::inside_name) {
      if (size == 0 || here.starts_with("->") || here.starts_with("-->")) break;
    } else if (byte < 0x80 || !is_alphanumeric(first_character(here).code)) {
      break;
    }
    size += first_character(here).bytes;
  }
  return size;
}

}  // namespace

// In a rule with arguments, ε is the empty right side.
bool is_plain_name(std::string_view name) {
  return !name.empty() && name_size(name) == name.size() && !name.starts_with("ε");
}

bool Scanner::next_line() {
  strings_.clear();
  const auto line = lines_.next();
  line_ = rest_ = line.value_or("");
  return line.has_value();
}

bool Scanner::skip_space() {
  while (!rest_.empty()) {
    if (take(" ")) continue;
    if (rest_.front() == '#') return false;
    if (rest_.front() == '\\') {
      const std::string_view after = trimmed(rest_.substr(1));
      if (!after.empty() && after.front() != '#') return true;
      // A comment line inside a continued rule does not end the rule.
      while (next_line() && trimmed(rest_).starts_with('#')) {
      }
      continue;
    }
    const Character character = first_character(rest_);
    if (!is_space(character.code)) return true;
    rest_.remove_prefix(character.bytes);
  }
  return false;
}

std::string_view Scanner::take_name() {
  const std::string_view at = rest_;
  if (at_string_after('@')) {
    const std::string_view name = take_string_after_sign();
    if (name.empty()) fail(at, "a name cannot be empty");
    return name;
  }
  skip(name_size(at));
  return at.substr(0, at.size() - rest_.size());
}

std::string_view Scanner::take_string_after_sign() {
  skip(1);
  return strings_.emplace_back(composed(take_python_string(rest_.substr(0, 1))));
}

std::string Scanner::take_python_string(std::string_view mark, bool raw) {
  const std::string_view at = rest_;
  std::string text;
  for (skip(mark.size()); !take(mark);) {
    if (rest_.empty()) fail(at, "the string has no closing quote");
    const std::size_t bytes = rest_.starts_with('\\') && rest_.size() > 1 ? 2 : 1;
    const auto part = bytes == 2 && !raw ? python_escape(rest_)
                                         : PythonEscape{std::string(rest_.substr(0, bytes)), bytes};
    if (!part) fail("this escape names no character");
    text += part->text;
    skip(part->bytes);
  }
  return text;
}

std::string_view Scanner::take_quoted() {
  if (at_string_after('$')) return take_string_after_sign();
  const std::size_t close = rest_.find(rest_.front(), 1);
  if (close == std::string_view::npos) {
    fail(visible(split_words(rest_.substr(0, 80)).front()) + " has no closing quote" +
         (line_.find("\\'") == std::string_view::npos
              ? ""
              : "; words have no escapes, so write \"don't\""));
  }
  if (rest_.front() == '\'' && close + 1 < rest_.size() && rest_[close + 1] != ' ')
    check_apostrophe();
  const std::string_view word = rest_.substr(1, close - 1);
  skip(close + 1);
  return word;
}

/// 'don't' and 'don\'t' would be a word, a nonterminal, and the beginning of another word.
void Scanner::check_apostrophe() const {
  static const RE2 shape(R"(^'([\pL\pM]+)\\?'([\pL\pM]+)'(?:[\s|)\[?*+]|$))");
  std::string before;
  std::string after;
  if (RE2::PartialMatch(std::string(rest_.substr(0, 200)), shape, &before, &after))
    fail(fmt::format("the apostrophe ends the word; words have no escapes, so write \"{}'{}\"",
                     before, after));
}

void Scanner::fail(std::string_view at, std::string_view cause) const {
  const std::size_t column = characters(line_.substr(0, line_.size() - at.size())).size() + 1;
  throw Error(fmt::format("{}:{}: {}", lines_.place(), column, cause));
}

void Scanner::refuse_character() {
  const std::string_view at = rest_;
  const std::string_view letter = first_letter();
  if (take_arrow()) fail(at, "a second arrow; each rule needs a line of its own");
  if (is_typographic_quote(first_character(at).code)) {
    fail(at, std::string(letter) + " is a typographic quote; put words in ' or \"");
  }
  if (take("\\")) fail(at, "\\ continues a rule only at the end of a line");
  fail(at, "unexpected " + quote(letter) + "; if it is a word, put it in quotes");
}

std::string_view Scanner::first_letter() const {
  return rest_.substr(0, first_character(rest_).bytes);
}

}  // namespace troupe::detail
