#include "runtime/cli/diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grammar/spelling.hpp"
#include "grammar/text/unicode.hpp"

namespace troupe::cli {

using detail::quote;

Diagnosis::Diagnosis(const detail::Grammar& grammar, std::span<const std::string_view> words,
                     const detail::Prospect& prospect) {
  const std::size_t at = prospect.viable;
  std::string expected = "; expected " + list_words(grammar, prospect.next, 8);
  if (prospect.may_end) expected += prospect.next.empty() ? "the end" : ", or the end";
  if (at < words.size()) word = words[at];
  unknown = word && !grammar.find_word(*word);
  if (unknown) nearest = detail::nearest_word(grammar, *word, prospect.next);

  if (prospect.next.empty() && !prospect.may_end) {
    message = "the grammar has no sentences; `troupe check` shows why";
  } else if (!word && prospect.may_end) {
    message = "the filter rejects every parse";
  } else if (words.empty()) {
    message = "the empty sentence has no parse" + expected;
  } else if (!word) {
    message = fmt::format("the sentence ends too early, after {} (word {}){}", quote(words.back()),
                          at, expected);
  } else if (unknown) {
    message = fmt::format("no rule has the word {} (word {}){}", quote(*word), at + 1, expected);
    if (nearest && detail::nearest(*word, {&*nearest, 1})) {
      message += detail::did_you_mean(nearest);
    } else if (nearest) {
      message += "; the nearest known word is " + quote(*nearest);
    }
  } else {
    message = fmt::format("{} (word {}) cannot {}{}", quote(*word), at + 1,
                          at == 0 ? "begin a sentence" : "come here", expected);
  }
}

std::string list_words(const detail::Grammar& grammar, std::span<const detail::Symbol> words,
                       std::size_t most) {
  const std::size_t shown = words.size() <= most + 1 ? words.size() : most;
  std::string text;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) text += i + 1 == words.size() ? " or " : ", ";
    text += quote(grammar.name(words[i]));
  }
  if (shown < words.size()) text += fmt::format(" or one of {} more", words.size() - shown);
  return text;
}

}  // namespace troupe::cli
