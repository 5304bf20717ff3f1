// Finds what a misspelt word was meant to be.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "grammar/model/grammar.hpp"

namespace troupe::detail {

enum class Reach { slip, any };

/// The candidate that the fewest edits turn `text` into; for `Reach::slip`, only if they are few.
/// An edit adds, drops, replaces or swaps letters; letter case is free. The first one wins a tie.
std::optional<std::string_view> nearest(std::string_view text,
                                        std::span<const std::string_view> candidates,
                                        Reach reach = Reach::slip);

/// The grammar's word nearest to `text`, however far. The `expected` words win a tie.
std::optional<std::string_view> nearest_word(const Grammar& grammar, std::string_view text,
                                             std::span<const Symbol> expected);

/// The end of a message that offers `guess`; empty without one.
std::string did_you_mean(std::optional<std::string_view> guess);

}  // namespace troupe::detail
