// A regular expression of a grammar, compiled by RE2.
//
// `~'…'` matches the longest text that it can, and sees nothing around it. `~~'…'` matches as in
// Perl and Python: it prefers earlier alternatives, and a lazy repeat stops early. It sees the text
// around it, and its word ends at an empty group `(?P<end>)` if it has passed one.

#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "grammar/model/declarations.hpp"

namespace re2 {
class RE2;
}

namespace troupe::detail {

/// Safe to share between threads.
class RegularExpression {
 public:
  /// `written` has its tildes and quotes.
  RegularExpression(std::string_view written, bool ignore_case);
  /// With a lazy repeat, this one matches as in Perl even after a single tilde.
  RegularExpression(const Skip& skip, bool ignore_case);
  RegularExpression(RegularExpression&&) noexcept;
  RegularExpression& operator=(RegularExpression&&) noexcept;
  ~RegularExpression();

  bool is_like_perl() const { return like_perl_; }
  /// The bytes that it matches in `text` from `at` on; 0 if it does not.
  std::size_t match(std::string_view text, std::size_t at) const;
  bool matches(std::string_view word) const;
  /// The lowest and the highest byte that a match may begin with.
  std::pair<std::size_t, std::size_t> first_bytes() const;

 private:
  void compile(std::string_view expression, bool ignore_case);
  void poll_before_match(std::size_t bytes) const;

  std::unique_ptr<const re2::RE2> compiled_;
  bool like_perl_;
  std::vector<std::size_t> ends_;  // the numbers of its groups that end the word
};

/// The empty group at which the word of a `~~` expression ends.
inline constexpr std::string_view end_group = "(?P<end>)";

/// What is wrong with a regular expression; empty if nothing is.
std::string pattern_fault(std::string_view expression);

}  // namespace troupe::detail
