// The scanner for grammar and restriction files: names, quoted words, arrows and comments.

#pragma once

#include <cstdint>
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
  /// Takes a nonterminal's name; empty if none stands here.
  std::string_view take_name();
  bool at_quote() const { return rest_.starts_with('\'') || rest_.starts_with('"'); }
  /// How many tildes stand here before the quote of a regular expression; 0 if none begins here.
  std::size_t pattern_mark() const {
    const std::size_t tildes = rest_.find_first_not_of('~');
    return tildes <= 2 && (rest_[tildes] == '\'' || rest_[tildes] == '"') ? tildes : 0;
  }
  /// At a quote: takes a word, and returns it without its quotes.
  std::string_view take_quoted();

  /// Throws `Error` with the place. `at` is the rest of the line, from the mistake on.
  [[noreturn]] void fail(std::string_view at, std::string_view cause) const;
  [[noreturn]] void fail(std::string_view cause) const { fail(rest_, cause); }
  /// For a character that can begin no symbol.
  [[noreturn]] void refuse_character();
  std::string_view first_letter() const;

 private:
  void check_apostrophe() const;

  LineReader lines_;
  std::string_view line_;
  std::string_view rest_;
};

}  // namespace troupe::detail
