// Cuts a text into words. Tested in tests/grammar/model/lexicon_test.cpp.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "grammar/model/lexicon.hpp"
#include "troupe/options.hpp"

namespace troupe::detail {

/// The names of `Tokens`.
inline constexpr std::array<std::string_view, 3> token_ways{"words", "chars", "lex"};

/// The words point into `text`. Both throw `LimitError` if they are too many for a sentence.
std::vector<std::string_view> cut_words(const Lexicon& lexicon, std::string_view text, Tokens way);
std::vector<Token> cut_tokens(const Lexicon& lexicon, std::string_view text, Tokens way);

}  // namespace troupe::detail
