#include "grammar/input/lexer.hpp"

#include <fmt/format.h>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// What is reported as unknown where no word of the grammar matches: a name, or one sign.
std::size_t stray_word(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size()) {
    const Character character = first_character(text.substr(size));
    if (!is_alphanumeric(character.code)) return size == 0 ? character.bytes : size;
    size += character.bytes;
  }
  return size;
}

template <class Item>
std::vector<Item> cut(const Lexicon& lexicon, std::string_view text, Tokens way, auto convert) {
  std::vector<Item> items;
  // Untouched room costs no time, and growing would copy.
  const std::size_t most = std::min(text.size() / 2 + 1, limits::words);
  items.reserve(most < 4096 ? most : spare_bytes(most * sizeof(Item)) / sizeof(Item));
  const auto take = [&](std::string_view word) {
    poll_budget();
    if (items.size() == limits::words) {
      throw LimitError(fmt::format("the sentence is past the limit of {} words", limits::words));
    }
    items.push_back(convert(word));
  };
  if (way == Tokens::words) for_each_word(text, take);
  while (way != Tokens::words && !text.empty()) {
    const Character character = first_character(text);
    std::size_t size = character.bytes;
    if (!is_space(character.code)) {
      if (way == Tokens::lex) size = lexicon.longest_match(text);
      if (size == 0) size = stray_word(text);
      take(text.substr(0, size));
    } else if (way == Tokens::chars ? is_word(lexicon.token_of(text.substr(0, size)))
                                    : character.code == '\n' && lexicon.has_line_end()) {
      take(text.substr(0, size));
    }
    text.remove_prefix(size);
  }
  return items;
}

}  // namespace

std::vector<std::string_view> cut_words(const Lexicon& lexicon, std::string_view text, Tokens way) {
  return cut<std::string_view>(lexicon, text, way, [](std::string_view word) { return word; });
}

std::vector<Token> cut_tokens(const Lexicon& lexicon, std::string_view text, Tokens way) {
  return cut<Token>(lexicon, text, way,
                    [&](std::string_view word) { return lexicon.token_of(word); });
}

std::optional<std::string_view> nearest_word(const Grammar& grammar, std::string_view text,
                                             std::span<const Symbol> expected) {
  std::vector<std::string_view> candidates;
  candidates.reserve(grammar.word_count());
  for (const Symbol word : expected) candidates.emplace_back(grammar.name(word));
  for (const Symbol word : grammar.words()) {
    if (!std::ranges::binary_search(expected, word)) candidates.emplace_back(grammar.name(word));
  }
  return nearest(text, candidates, SpellingReach::any);
}

}  // namespace troupe::detail
