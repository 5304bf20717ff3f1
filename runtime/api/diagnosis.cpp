// Tells why a sentence has no parse, and where: the public `ParseError`.

#include <fmt/format.h>
#include <algorithm>
#include <vector>

#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/input/lexer.hpp"
#include "runtime/api/handles.hpp"

namespace troupe::detail {

namespace {

/// Whether an unknown word is made of known ones, or has a sign stuck to it.
bool is_run_together(const ParsedInput& input, std::string_view word) {
  const Lexicon& lexicon = input.language().lexicon;
  const auto known = [&](std::string_view part) { return is_word(lexicon.token_of(part)); };
  if (word.size() > 1000 || known(word)) return false;
  const auto parts = input.tokenizer().longest_words(word);
  const auto is_sign = [](std::string_view part) {
    return !is_alphanumeric(first_character(part).code);
  };
  return parts.size() > 1 && std::ranges::any_of(parts, known) &&
         std::ranges::all_of(parts,
                             [&](std::string_view part) { return known(part) || is_sign(part); });
}

std::string advice(const ParseError& error, const ParsedInput& input,
                   std::span<const std::string_view> rest) {
  std::string text;
  if (error.word == "\n" && input.language().grammar.find_word("\\n"))
    return "; words have no escapes, so write " + std::string(line_end_pattern);
  // Every single character is as near to one as to another.
  const bool is_stray =
      input.sentence.tokens != Tokens::words && characters(*error.word).size() == 1;
  if (error.nearest && (!is_stray || folded(*error.nearest) == folded(*error.word))) {
    const std::string_view known = *error.nearest;
    text = nearest(*error.word, {&known, 1}) ? did_you_mean(known)
                                             : "; the nearest known word is " + quote(known);
    if (folded(known) == folded(*error.word)) text += " the option ignore_case takes it as it is.";
  }
  if (input.sentence.tokens != Tokens::words || input.sentence.text.empty()) return text;
  for (const std::string_view word : rest.first(std::min<std::size_t>(rest.size(), 100))) {
    if (!is_run_together(input, word)) continue;
    return fmt::format("{}{} the option tokens = lex cuts {} into its words", text,
                       text.ends_with('?') || text.ends_with('.') ? "" : ";", quote(word));
  }
  return text;
}

/// Finds the line and the column of the error's first byte, and shows what stands around it.
void point_at(ParseError& error, const TextPositions& positions) {
  constexpr std::size_t reach = 60;
  const std::string_view text = positions.typed();
  const std::size_t at = error.start;
  const TextPositions::LineColumn place = positions.locate(at);
  error.line += place.line - 1;
  error.column = place.column;

  const auto in_line = [&](std::size_t i) {
    return i < text.size() && text[i] != '\n' && text[i] != '\r';
  };
  std::size_t begin = at;
  while (at - begin < reach && in_line(begin - 1)) --begin;
  while (begin < at && is_continuation(text[begin])) ++begin;
  std::size_t end = at;
  while (in_line(end) && (end - at < reach / 2 || is_continuation(text[end]))) ++end;
  const auto shown = [&](std::size_t from, std::size_t to) {
    std::string part(text.substr(from, to - from));
    std::ranges::replace(part, '\t', ' ');
    return visible(part);
  };
  const std::string left = (in_line(begin - 1) ? "  …" : "  ") + shown(begin, at);
  error.excerpt = fmt::format("{}{}{}\n{}^", left, shown(at, end), in_line(end) ? "…" : "",
                              std::string(display_width(left), ' '));
}

/// The first `most` of `words`, and how many more there are. A word has quotes, and a regular
/// expression has its name.
std::string list_words(const Grammar& grammar, std::span<const Symbol> words, std::size_t most) {
  std::vector<std::string> names;
  std::size_t left = words.size();
  for (const bool patterns : {true, false}) {
    if (patterns && !grammar.has_patterns()) continue;
    for (const Symbol word : words) {
      if (names.size() >= most && left > 1) break;
      if (grammar.is_pattern(word) != patterns) continue;
      --left;
      const bool named = patterns || !grammar.traits(word).label.empty();
      std::string name = named ? visible(grammar.word_label(word)) : quote(grammar.name(word));
      if (std::ranges::find(names, name) == names.end()) names.push_back(std::move(name));
    }
  }
  // Names take their places first, since each stands for many words, but they read best last.
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return name[0] == '"'; });
  if (left > 0) names.push_back(fmt::format("one of {} more", left));
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i)
    text += (i == 0 ? "" : i + 1 == names.size() ? " or " : ", ") + names[i];
  return text;
}

/// Whether `word` would fit there if it were not reserved.
bool is_reserved_here(const Language& language, std::string_view word, const ViablePrefix& prefix) {
  const Lexicon& lexicon = language.lexicon;
  const auto is_reserved = [&](Symbol own) { return language.grammar.traits(own).reserved; };
  return std::ranges::any_of(lexicon.words_of(lexicon.token_of(word)), is_reserved) &&
         std::ranges::any_of(lexicon.patterns_at(word[0]), [&](std::size_t index) {
           return std::ranges::binary_search(prefix.next, lexicon.pattern_word(index)) &&
                  lexicon.pattern(index).matches(word);
         });
}

std::string explain(const ParseError& error, const ParsedInput& input,
                    std::span<const std::string_view> words, const ViablePrefix& prefix) {
  const bool is_case = input.sentence.case_name.has_value();
  const std::string_view whole = is_case ? "trace" : "sentence";
  const auto named = [&](std::string_view word, std::size_t i) {
    return fmt::format("{} ({} {})", quote(word), is_case ? "event" : "word", i + 1);
  };
  std::string expected = "; expected " + list_words(input.language().grammar, prefix.next, 8);
  if (prefix.may_end) expected += prefix.next.empty() ? "the end" : ", or the end";

  if (prefix.next.empty() && !prefix.may_end)
    return "the grammar has no sentences; checking the grammar shows why";
  if (!error.word && input.kind == ParsedInput::Kind::session && error.at < input.words().size())
    return fmt::format("word {} is missing{}", error.at + 1, expected);
  if (!error.word && prefix.may_end) return "the filter rejects every parse";
  if (words.empty()) return fmt::format("the empty {} has no parse{}", whole, expected);
  if (!error.word)
    return fmt::format("the {} ends too early, after {}{}", whole,
                       named(words.back(), words.size() - 1), expected);
  if (error.unknown)
    return "no rule has the word " + named(*error.word, error.at) + expected +
           advice(error, input, words.subspan(std::min(error.at, words.size())));
  if (is_reserved_here(input.language(), *error.word, prefix))
    return named(*error.word, error.at) + " is a reserved word" + expected;
  return fmt::format("{} cannot {}{}", named(*error.word, error.at),
                     error.at == 0 ? fmt::format("begin a {}", whole) : "come here", expected);
}

/// A session's words count up to its first gap.
std::span<const std::string_view> words_before_gap(const ParsedInput& input) {
  const std::span<const std::string_view> words = input.words();
  if (input.kind != ParsedInput::Kind::session) return words;
  return {words.begin(), std::ranges::find(words, "")};
}

}  // namespace

ParseError diagnose(const ParsedInput& input, const ViablePrefix& prefix) {
  text::SyntaxError found{.prefix = prefix};
  if (const auto words = words_before_gap(input); prefix.length < words.size())
    found.word = words[prefix.length];
  return diagnose(input, found);
}

ParseError diagnose(const ParsedInput& input, const text::SyntaxError& found) {
  const Language& language = input.language();
  const Sentence& sentence = input.sentence;
  const ViablePrefix& prefix = found.prefix;
  const std::span<const std::string_view> words = words_before_gap(input);
  ParseError error{.at = prefix.length,
                   .expected = names_of(language.grammar, prefix.next),
                   .may_end = prefix.may_end,
                   .source = sentence.source,
                   .line = sentence.line};
  if (found.word) {
    error.word = *found.word;
    std::tie(error.start, error.end) = input.extent_of(*found.word, error.at);
  } else if (!words.empty()) {
    error.start = error.end = input.extent_of(words.back(), words.size() - 1).second;
  }
  error.unknown = error.word && !is_word(language.lexicon.token_of(*error.word));
  if (error.unknown) error.nearest = nearest_word(language.grammar, *error.word, prefix.next);
  error.message = explain(error, input, words, prefix);

  if (sentence.case_name)
    error.message = fmt::format("case {}: {}", quote(*sentence.case_name), error.message);
  if (!sentence.event_lines.empty()) {
    error.line = sentence.event_lines[std::min(error.at, sentence.event_lines.size() - 1)];
  } else if (sentence.show_column && sentence.words.empty()) {
    point_at(error, input.positions());
  }
  return error;
}

}  // namespace troupe::detail

std::string troupe::ParseError::report() const {
  std::string text = detail::visible(source);
  for (const std::size_t number : {line, column})
    text += number > 0 ? fmt::format(":{}", number) : "";
  return text + ": " + message + (excerpt.empty() ? "" : '\n' + excerpt);
}
