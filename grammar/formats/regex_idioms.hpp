// Rewrites the usual idioms with lookarounds in a `Regex` into forms that need none.

#pragma once

#include <cstdint>

#include "base/containers/ids.hpp"
#include "grammar/formats/python_regex.hpp"

namespace troupe::detail {

using RegexKind = Regex::Kind;
inline constexpr std::uint32_t endless_repeat = none<std::uint32_t>;

void rewrite_idioms(Regex& regex);

}  // namespace troupe::detail
