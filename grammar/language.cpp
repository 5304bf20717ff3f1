#include "grammar/language.hpp"

#include <fmt/format.h>

#include "grammar/limits.hpp"
#include "grammar/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

std::vector<Token> Language::tokens_of(std::string_view text) const {
  std::vector<Token> tokens;
  // Untouched room costs nothing, and growing would copy.
  tokens.reserve(std::min(text.size() / 2 + 1, limits::words));
  for_each_word(text, [&](std::string_view word) {
    if (tokens.size() == limits::words) {
      throw LimitError(fmt::format("the sentence is past the limit of {} words", limits::words));
    }
    tokens.push_back(lookahead.token_of(word));
  });
  return tokens;
}

}  // namespace troupe::detail
