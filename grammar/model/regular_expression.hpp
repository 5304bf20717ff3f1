// A regular expression of a grammar, compiled by RE2.
//
// `~'…'` matches the longest text that it can, and sees nothing around it. `~~'…'` matches as in
// Perl and Python: it prefers earlier alternatives, and a lazy repeat stops early. It sees the text
// around it, and its word ends at an empty group `(?P<end>)` if it has passed one.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/concurrency/lazy.hpp"
#include "grammar/model/declarations.hpp"

namespace re2 {
class RE2;
}

namespace troupe::detail {

/// Safe to share between threads.
class RegularExpression {
 public:
  /// What one reader of a text has learned of where an expression fails in it.
  struct Failures {
    std::size_t count = 0;
    std::size_t from = 0;  ///< no match begins from here up to the next
    std::size_t until = 0;
  };

  /// `written` has its tildes and quotes.
  RegularExpression(std::string_view written, bool ignore_case);
  /// With a lazy repeat, this one matches as in Perl even after a single tilde.
  RegularExpression(const Skip& skip, bool ignore_case);
  RegularExpression(RegularExpression&&) noexcept;
  RegularExpression& operator=(RegularExpression&&) noexcept;
  ~RegularExpression();

  /// Whether it is `[a]+` or `[a][b]*`, so that it also matches each beginning of a match.
  bool is_run() const { return is_run_; }
  bool is_like_perl() const { return like_perl_; }
  /// The bytes that it matches in `text` from `at` on; 0 if it does not.
  std::size_t match(std::string_view text, std::size_t at) const {
    if (!is_run_) return search(text, at);
    std::size_t end = at;
    for (unsigned place = first_of_run; end < text.size() && (run_of(text[end]) & place) != 0;
         ++end)
      place = rest_of_run;
    const bool decided = end == text.size() || static_cast<unsigned char>(text[end]) < 0x80;
    return decided && end - at < long_run ? end - at : search(text, at);
  }
  /// The same for one of many places in a text. An opening `/*` that nothing closes reads all the
  /// rest before it fails, so now and then a failure finds the next place where it will not.
  std::size_t match(std::string_view text, std::size_t at, Failures& failures) const {
    if (at >= failures.from && at < failures.until) return 0;
    const std::size_t size = match(text, at);
    if (size == 0 && ++failures.count % failures_per_search == 0)
      failures = {0, at, next_match(text, at)};
    return size;
  }
  bool matches(std::string_view word) const;
  /// Whether a match from `at` gets to the end of `text`, or might if that went on. If not, nothing
  /// after the text can change it.
  bool reaches_end(std::string_view text, std::size_t at) const;
  /// The lowest and the highest byte that a match may begin with.
  std::pair<std::size_t, std::size_t> first_bytes() const;

 private:
  static constexpr unsigned first_of_run = 1;
  static constexpr unsigned rest_of_run = 2;
  /// From this length on a match has to look at the limits.
  static constexpr std::size_t long_run = 1024;
  static constexpr std::size_t failures_per_search = 64;

  unsigned run_of(char byte) const { return runs_[static_cast<unsigned char>(byte)]; }
  std::size_t search(std::string_view text, std::size_t at) const;
  /// No match begins between `at` and this.
  std::size_t next_match(std::string_view text, std::size_t at) const;
  void find_runs();
  void compile(std::string_view expression, bool ignore_case);
  void poll_before_match(std::size_t bytes) const;

  std::unique_ptr<const re2::RE2> compiled_;
  std::unique_ptr<Lazy<std::unique_ptr<const re2::RE2>>> partial_;
  bool like_perl_;
  bool is_large_ = false;
  bool is_run_ = false;
  /// The places in a run that each byte of ASCII can take. A call of RE2 costs more than such a
  /// match.
  std::array<std::uint8_t, 256> runs_{};
  std::vector<std::size_t> ends_;  // the numbers of its groups that end the word
};

/// The empty group at which the word of a `~~` expression ends.
inline constexpr std::string_view end_group = "(?P<end>)";

/// What is wrong with a regular expression; empty if nothing is.
std::string pattern_fault(std::string_view expression);

}  // namespace troupe::detail
