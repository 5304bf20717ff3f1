// The scanner for grammar and restriction files: names, quoted words, arrows and comments.

#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <utility>

#include "base/text/line_reader.hpp"

namespace troupe::detail {

class Scanner {
 public:
  explicit Scanner(LineReader lines) : lines_(std::move(lines)) {}

  const LineReader& lines() const { return lines_; }
  std::uint32_t line_number() const { return static_cast<std::uint32_t>(lines_.line()); }
  /// What is left of the line. It and all that is taken from it last until the line changes.
  std::string_view rest() const { return rest_; }

  bool next_line();
  /// Skips spaces, comments and continuations. Returns whether the statement goes on.
  bool skip_space();
  void skip(std::size_t bytes) { rest_.remove_prefix(bytes); }

  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    skip(text.size());
    return true;
  }

  bool take_arrow() { return take("->") || take("-->") || take("→") || take("::="); }
  /// Takes a nonterminal's name, which may be a Python string after @. Empty if none stands here.
  std::string_view take_name();
  bool at_quote() const { return rest_.starts_with('\'') || rest_.starts_with('"'); }
  /// Whether a Python string begins here, after `sign`.
  bool at_string_after(char sign) const {
    return rest_.size() > 1 && rest_[0] == sign && (rest_[1] == '\'' || rest_[1] == '"');
  }
  /// How many tildes stand here before the quote of a regular expression; 0 if none begins here.
  std::size_t pattern_mark() const {
    const std::size_t tildes = rest_.find_first_not_of('~');
    return tildes <= 2 && (rest_[tildes] == '\'' || rest_[tildes] == '"') ? tildes : 0;
  }
  /// At a quote, or a Python string after $: takes a word, and returns it without its quotes.
  std::string_view take_quoted();
  /// At `mark`, which also ends it. In a `raw` one the backslashes stay.
  std::string take_python_string(std::string_view mark, bool raw = false);

  /// Throws `Error` with the place. `at` is the rest of the line, from the mistake on.
  [[noreturn]] void fail(std::string_view at, std::string_view cause) const;
  [[noreturn]] void fail(std::string_view cause) const { fail(rest_, cause); }
  /// For a character that can begin no symbol.
  [[noreturn]] void refuse_character();
  std::string_view first_letter() const;

 private:
  void check_apostrophe() const;
  std::string_view take_string_after_sign();

  LineReader lines_;
  std::string_view line_;
  std::string_view rest_;
  std::deque<std::string> strings_;  // of this line, without their escapes
};

/// Whether the notation can have this name of a nonterminal without quotes.
bool is_plain_name(std::string_view name);

}  // namespace troupe::detail
