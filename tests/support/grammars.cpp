#include "tests/support/grammars.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "grammar/reader.hpp"
#include "grammar/text/unicode.hpp"

namespace troupe::testing {

std::shared_ptr<const Language> language_of(std::string_view text) {
  return std::make_shared<Language>(read_grammar(LineReader::of_text(text, "test.cfg")));
}

Words words_of(std::string_view text) {
  const auto words = split_words(text);
  return {words.begin(), words.end()};
}

std::string joined(const Words& words) { return fmt::format("{}", fmt::join(words, " ")); }

std::vector<Token> tokens_of(const Language& language, const Words& words) {
  std::vector<Token> tokens;
  for (const std::string& word : words) tokens.push_back(language.lookahead.token_of(word));
  return tokens;
}

Words names_of(const Grammar& grammar, std::span<const Symbol> symbols) {
  Words names;
  for (const Symbol symbol : symbols) names.push_back(grammar.name(symbol));
  return names;
}

std::string Random::grammar() {
  const std::string_view names = "SABCD";
  const std::size_t count = 1 + below(names.size());
  const std::size_t empty_percent = below(3) * 12;
  const std::size_t word_percent = 25 + below(40);
  std::string text;
  for (std::size_t left = 0; left < count; ++left) {
    for (std::size_t rules = 1 + below(4); rules > 0; --rules) {
      text += fmt::format("{} ->", names[left]);
      const std::size_t length = chance(empty_percent) ? 0 : 1 + below(chance(15) ? 4 : 2);
      const std::size_t head = below(length + 1);
      for (std::size_t i = 0; i < length; ++i) {
        text += i == head ? " ^" : " ";
        if (chance(word_percent)) {
          text += fmt::format("'{}'", "aabc"[below(4)]);
        } else {
          text += chance(2) ? 'X' : names[below(count)];
        }
      }
      text += fmt::format(" [0.{:03}]\n", 1 + below(240));
    }
  }
  return text;
}

std::string Random::word() { return std::string(1, chance(4) ? 'z' : "aabc"[below(4)]); }

Words Random::sentence(const Grammar& grammar, std::size_t longest) {
  Words words;
  std::vector<Symbol> todo{grammar.start()};
  for (int steps = 0; !todo.empty() && words.size() < longest && steps < 60; ++steps) {
    const Symbol symbol = todo.back();
    todo.pop_back();
    if (grammar.is_word(symbol)) words.push_back(grammar.name(symbol));
    if (const auto rules = grammar.rules_of(symbol); !rules.empty()) {
      const auto right = grammar.right(rules[below(rules.size())]);
      todo.insert(todo.end(), right.rbegin(), right.rend());
    }
  }
  if (!words.empty() && chance(20)) words[below(words.size())] = word();
  if (words.size() < longest && chance(15)) words.push_back(word());
  return words;
}

}  // namespace troupe::testing
