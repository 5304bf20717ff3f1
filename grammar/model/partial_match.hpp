// Partial matching, which RE2 lacks: whether a text may be the beginning of a match. Tested in
// tests/grammar/model/partial_match_test.cpp.

#pragma once

#include <string>
#include <string_view>

namespace troupe::detail {

/// Rewrites a valid expression so that each of its atoms also matches the end of the text. A match
/// that ends before the end is then the same whatever follows the text.
std::string with_partial_matches(std::string_view expression);

}  // namespace troupe::detail
