// The names of the ways to cut a text, as grammars, flags and requests spell them.

#pragma once

#include <array>
#include <string_view>

namespace troupe::detail {

/// In the order of `troupe::Tokens`.
inline constexpr std::array<std::string_view, 4> token_names{"words", "chars", "lex", "all"};

}  // namespace troupe::detail
