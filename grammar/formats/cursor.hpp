// A read position in a grammar file whose statements span lines and whose comments are those of C,
// as in yacc and JSGF.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "grammar/formats/formats.hpp"

namespace troupe::detail {

class TextCursor {
 public:
  /// `file` must outlive it.
  explicit TextCursor(const GrammarFile& file) : file_(file), rest_(file.text) {}

  std::string_view rest() const { return rest_; }
  std::uint32_t line() const { return line_; }
  /// A copy, to report a mistake at later.
  TextCursor here() const { return *this; }

  /// Skips white space and comments. Returns whether anything is left.
  bool skip_space();
  /// The same where a comment begins with one of `marks`, and ends with its line.
  bool skip_line_comments(std::initializer_list<std::string_view> marks);
  std::string_view take(std::size_t bytes);
  bool take(std::string_view text);
  /// Takes characters for as long as `belongs` says so.
  std::string_view take_while(bool (*belongs)(char32_t));
  /// At an opening mark of one byte: takes all up to `close`, and returns what is between. A
  /// backslash protects the next character, and stays.
  std::string_view take_enclosed(char close, std::string_view what, bool in_one_line = true);
  /// Takes all up to and with `close`.
  void skip_past(std::string_view close, std::string_view what);

  /// Throws `Error` with the line and the column.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void refuse_character() const;
  /// Throws `LimitError` if groups are `depth` deep here, and that is more than `limit`.
  void check_nesting(std::size_t depth, std::size_t limit) const;

 private:
  const GrammarFile& file_;
  std::string_view rest_;
  std::uint32_t line_ = 1;
};

}  // namespace troupe::detail
