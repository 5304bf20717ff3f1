#include "tests/support/grammars.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/text/unicode.hpp"
#include "grammar/precedence/precedence.hpp"
#include "tests/support/grammar_lines.hpp"

namespace troupe::testing {

std::shared_ptr<const Language> language_of(std::string_view text) {
  return std::make_shared<Language>(
      with_precedence(read_grammar(LineReader::of_text(text, "test.cfg"))));
}

Words words_of(std::string_view text) {
  const auto words = split_words(text);
  return {words.begin(), words.end()};
}

std::string joined(const Words& words) { return fmt::format("{}", fmt::join(words, " ")); }

std::vector<Token> tokens_of(const Language& language, const Words& words) {
  std::vector<Token> tokens;
  for (const std::string& word : words) tokens.push_back(language.lexicon.token_of(word));
  return tokens;
}

std::string Random::grammar() { return rules(0); }

std::string Random::shuffle_grammar() {
  std::string text;
  while (text.find("||") == std::string::npos) text = rules(45);
  return text;
}

std::string Random::symbol(std::size_t word_percent, std::string_view names) {
  if (chance(word_percent)) return fmt::format("'{}'", "aabc"[below(4)]);
  return {chance(2) ? 'X' : names[below(names.size())]};
}

std::string Random::ordered_grammar() {
  for (;;) {
    if (std::string text = rules(60, true); text.find('{') != std::string::npos) return text;
  }
}

std::string Random::order(std::size_t operands) {
  std::vector<std::size_t> ranks;
  for (std::size_t i = 0; i < operands; ++i)
    ranks.insert(ranks.begin() + static_cast<std::ptrdiff_t>(below(i + 1)), i + 1);
  // The smallest order that is not series-parallel.
  if (operands == 4 && chance(50))
    return fmt::format(" {{{0}<{2}, {1}<{2}, {1}<{3}}}", ranks[0], ranks[1], ranks[2], ranks[3]);
  Words pairs;
  for (std::size_t second = 1; second < operands; ++second) {
    for (std::size_t first = 0; first < second; ++first) {
      if (chance(45)) pairs.push_back(fmt::format("{}<{}", ranks[first], ranks[second]));
    }
  }
  return pairs.empty() ? "" : fmt::format(" {{{}}}", fmt::join(pairs, ", "));
}

namespace {

std::string right_side(const Words& symbols, bool shuffle, std::size_t head) {
  std::string text;
  for (std::size_t i = 0; i < symbols.size(); ++i) {
    if (shuffle && i > 0) text += " ||";
    text += (i == head && !shuffle ? " ^" : " ") + symbols[i];
  }
  return text;
}

}  // namespace

std::string Random::rules(std::size_t shuffle_percent, bool ordered) {
  const std::string_view names = "SABCD";
  const std::size_t count = 1 + below(names.size());
  const std::size_t empty_percent = below(3) * 12;
  const std::size_t word_percent = 25 + below(40);
  std::string text;
  for (std::size_t left = 0; left < count; ++left) {
    for (std::size_t rules = 1 + below(4); rules > 0; --rules) {
      const std::size_t length =
          chance(empty_percent) ? 0 : 1 + below(chance(ordered ? 45 : 15) ? 4 : 2);
      const std::size_t head = below(length + 1);
      const bool shuffle =
          shuffle_percent > 0 && (length < 4 || ordered) && chance(shuffle_percent);
      Words right;
      while (right.size() < length) right.push_back(symbol(word_percent, names.substr(0, count)));
      text += fmt::format("{} ->{}", names[left], right_side(right, shuffle, head));
      if (shuffle && ordered) text += order(length);
      text += fmt::format(" [0.{:03}]\n", 1 + below(240));
    }
  }
  return text;
}

std::string Random::lcfrs_grammar() {
  std::vector<std::size_t> fan_outs{1};
  for (std::size_t more = 1 + below(3); more > 0; --more) fan_outs.push_back(1 + below(3));
  std::string text;
  for (std::size_t left = 0; left < fan_outs.size(); ++left) {
    for (std::size_t rules = 2 + below(2); rules > 0; --rules) text += lcfrs_rule(left, fan_outs);
  }
  return text;
}

std::string Random::lcfrs_rule(std::size_t left, const std::vector<std::size_t>& fan_outs) {
  const std::string_view names = "SABC";
  const bool monotone = chance(80);
  std::string right;
  Words terms;
  const std::size_t children = left > 0 && chance(40) ? 0 : 1 + below(chance(10) ? 3 : 2);
  for (std::size_t child = 0; child < children; ++child) {
    const std::size_t symbol = below(fan_outs.size());
    Words variables;
    for (std::size_t at = 0; variables.size() < fan_outs[symbol]; ++at) {
      at = monotone ? at + below(terms.size() - at + 1) : below(terms.size() + 1);
      variables.push_back(fmt::format("x{}", terms.size()));
      terms.insert(terms.begin() + static_cast<std::ptrdiff_t>(at), variables.back());
    }
    right += fmt::format(" {}({})", names[symbol], fmt::join(variables, ", "));
  }
  std::size_t words = chance(40) ? 1 : 0;
  if (terms.size() < fan_outs[left] && chance(75)) words = fan_outs[left] - terms.size();
  for (; words > 0; --words) {
    terms.insert(terms.begin() + static_cast<std::ptrdiff_t>(below(terms.size() + 1)),
                 fmt::format("'{}'", "aabc"[below(4)]));
  }
  Words arguments;
  std::size_t taken = 0;
  for (std::size_t rest = fan_outs[left]; rest > 0; --rest) {
    const std::size_t spare = terms.size() - taken;
    std::size_t length =
        spare >= rest && chance(90) ? 1 + below(spare - rest + 1) : below(spare + 1);
    if (rest == 1) length = spare;
    arguments.push_back(fmt::format("{}", fmt::join(std::span(terms).subspan(taken, length), " ")));
    taken += length;
  }
  return fmt::format("{}({}) ->{} [0.{:03}]\n", names[left], fmt::join(arguments, ", "), right,
                     1 + below(240));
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
