// Spelling suggestions ("did you mean"): finds the candidate with the least edit distance.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace troupe::detail {

enum class SpellingReach { typo, any };

/// The candidate that the fewest edits turn `text` into; for `SpellingReach::typo`, only if they
/// are few. An edit adds, drops, replaces or swaps letters; letter case is free. The first one wins
/// a tie.
std::optional<std::string_view> nearest(std::string_view text,
                                        std::span<const std::string_view> candidates,
                                        SpellingReach reach = SpellingReach::typo);

/// The end of a message that offers `guess`; empty without one.
std::string did_you_mean(std::optional<std::string_view> guess);

/// The end of a message about an unknown name: which of `names` may be meant.
std::string suggestion(std::string_view text, const std::vector<std::string>& names);

}  // namespace troupe::detail
