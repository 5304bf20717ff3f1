// Regular expressions in Python's syntax, as Lark's terminals have them, and their translation into
// RE2's. Tested against Python in tests/apps/cli/lark_test.py.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/containers/ids.hpp"
#include "grammar/formats/character_set.hpp"

namespace troupe::detail {

/// Its flags have been applied. A sequence has no sequence among its parts.
struct Regex {  // NOLINT(misc-no-recursion): as deep as `limits::terminal_nesting`
  enum class Kind : std::uint8_t { set, sequence, choice, repeat, anchor, lookahead, lookbehind };

  bool operator==(const Regex&) const = default;  // NOLINT(misc-no-recursion)

  Kind kind = Kind::sequence;
  std::vector<Regex> parts = {};
  CharacterSet set = {};
  std::uint32_t least = 0;
  std::uint32_t most = 0;  ///< none is no end
  bool lazy = false;
  bool negative = false;
  std::string_view anchor = {};  ///< in RE2's syntax
};

/// Python's `$`, which also matches before a last line feed.
inline constexpr std::string_view dollar_anchor = "$";

/// This and `re2_expression` throw `Error` with the cause alone.
Regex parse_python_regex(std::string_view text);

/// The fewest and the most characters that it matches.
std::pair<std::uint64_t, std::uint64_t> width_of(const Regex& regex);

/// What stands between the quotes of a `~~` expression that matches the same.
///
/// RE2 cannot look ahead or behind. A lookahead of bounded length is folded into what follows it,
/// and one that reaches past the end is matched after an `end_group`. A few idioms with a
/// lookbehind, or with a lookahead in a loop, are rewritten. All else is refused.
std::string re2_expression(Regex regex);

}  // namespace troupe::detail
