#include "grammar/formats/cursor.hpp"

#include <algorithm>
#include <string>

#include <fmt/format.h>

#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

bool TextCursor::skip_space() {
  poll_budget();
  for (take_while(is_space); rest_.starts_with("//") || rest_.starts_with("/*");
       take_while(is_space)) {
    if (rest_[1] == '/') {
      take(rest_.find('\n'));
    } else {
      skip_past("*/", "comment");
    }
  }
  return !rest_.empty();
}

bool TextCursor::skip_line_comments(std::initializer_list<std::string_view> marks) {
  poll_budget();
  const auto stands_here = [&](std::string_view mark) { return rest_.starts_with(mark); };
  for (take_while(is_space); std::ranges::any_of(marks, stands_here); take_while(is_space))
    take(rest_.find('\n'));
  return !rest_.empty();
}

std::string_view TextCursor::take(std::size_t bytes) {
  const std::string_view taken = rest_.substr(0, bytes);
  line_ += static_cast<std::uint32_t>(std::ranges::count(taken, '\n'));
  rest_.remove_prefix(taken.size());
  return taken;
}

bool TextCursor::take(std::string_view text) {
  return rest_.starts_with(text) && !take(text.size()).empty();
}

std::string_view TextCursor::take_while(bool (*belongs)(char32_t)) {
  std::size_t size = 0;
  while (size < rest_.size()) {
    const Character character = first_character(rest_.substr(size));
    if (!belongs(character.code)) break;
    size += character.bytes;
  }
  return take(size);
}

std::string_view TextCursor::take_enclosed(char close, std::string_view what, bool in_one_line) {
  for (std::size_t at = 1; at < rest_.size() && !(in_one_line && rest_[at] == '\n'); ++at) {
    if (rest_[at] == close) return take(at + 1).substr(1, at - 1);
    if (rest_[at] == '\\') ++at;
  }
  fail(fmt::format("the {} has no closing {}", what, close));
}

void TextCursor::skip_past(std::string_view close, std::string_view what) {
  const std::size_t at = rest_.find(close, 2);
  if (at == std::string_view::npos) fail(fmt::format("the {} has no closing {}", what, close));
  take(at + close.size());
}

void TextCursor::fail(std::string_view cause) const {
  std::string_view before =
      std::string_view(file_.text).substr(0, file_.text.size() - rest_.size());
  before.remove_prefix(before.rfind('\n') + 1);
  throw Error(fmt::format("{}:{}:{}: {}", file_.name, line_, characters(before).size() + 1, cause));
}

void TextCursor::refuse_character() const {
  const Character character = first_character(rest_);
  const std::string_view letter = rest_.substr(0, character.bytes);
  fail(is_typographic_quote(character.code)
           ? std::string(letter) + " is a typographic quote; write a plain one"
           : "unexpected " + quote(letter));
}

void TextCursor::check_nesting(std::size_t depth, std::size_t limit) const {
  if (depth > limit) refuse_nesting(fmt::format("{}:{}", file_.name, line_), limit);
}

}  // namespace troupe::detail
