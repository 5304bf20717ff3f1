// The lexer, which splits input text into words. Tested in tests/grammar/model/lexicon_test.cpp.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "grammar/model/lexicon.hpp"
#include "troupe/options.hpp"

namespace troupe::detail {

/// The words point into `text`. Both throw `LimitError` if they are too many for a sentence.
std::vector<std::string_view> cut_words(const Lexicon& lexicon, std::string_view text, Tokens way);
std::vector<Token> cut_tokens(const Lexicon& lexicon, std::string_view text, Tokens way);

/// The grammar's word nearest to `text`, however far. The `expected` words win a tie.
std::optional<std::string_view> nearest_word(const Grammar& grammar, std::string_view text,
                                             std::span<const Symbol> expected);

}  // namespace troupe::detail
