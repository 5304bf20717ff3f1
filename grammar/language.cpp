#include "grammar/language.hpp"

#include <fmt/format.h>

#include "grammar/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

std::vector<Token> Language::tokens_of(std::span<const std::string_view> words) const {
  if (words.size() > limits::words) {
    throw LimitError(fmt::format("the sentence is past the limit of {} words", limits::words));
  }
  std::vector<Token> tokens;
  tokens.reserve(words.size());
  for (const std::string_view word : words) tokens.push_back(lookahead.token_of(word));
  return tokens;
}

}  // namespace troupe::detail
