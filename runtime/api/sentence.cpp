#include "runtime/api/sentence.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/text/unicode.hpp"
#include "grammar/input/lexer.hpp"

namespace troupe::report {

std::string Sentence::place() const { return fmt::format("{}:{}", source, line); }

std::vector<std::string_view> Sentence::words() const {
  if (trace) return {trace->activities.begin(), trace->activities.end()};
  return cut_words(*lexicon, text, way);
}

std::vector<detail::Token> Sentence::tokens() const {
  if (!trace) return cut_tokens(*lexicon, text, way);
  std::vector<detail::Token> tokens;
  for (const std::string& activity : trace->activities)
    tokens.push_back(lexicon->token_of(activity));
  return tokens;
}

std::string Sentence::shown() const {
  return detail::visible(fmt::format("{}", fmt::join(words(), trace ? ", " : " ")));
}

}  // namespace troupe::report
