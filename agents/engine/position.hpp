// The name of a place between words, which an edit elsewhere does not change.

#pragma once

#include <cstdint>
#include <functional>

namespace troupe::detail {

/// Only a sentence that is known to its end, and has no filter, relies on the order of the names.
enum class Position : std::uint32_t {};

/// How many words stand before a position.
using OffsetOf = std::function<std::uint32_t(Position)>;

}  // namespace troupe::detail
