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
bool is_run_together(const Lexicon& lexicon, std::string_view word) {
  const auto known = [&](std::string_view part) { return is_word(lexicon.token_of(part)); };
  if (word.size() > 1000 || known(word)) return false;
  const auto parts = cut_words(lexicon, word, Tokens::lex);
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
  if (error.nearest) {
    const std::string_view known = *error.nearest;
    text = nearest(*error.word, {&known, 1}) ? did_you_mean(known)
                                             : "; the nearest known word is " + quote(known);
    if (folded(known) == folded(*error.word)) text += " the option ignore_case takes it as it is.";
  }
  if (input.sentence.tokens != Tokens::words || input.sentence.text.empty()) return text;
  for (const std::string_view word : rest.first(std::min<std::size_t>(rest.size(), 100))) {
    if (!is_run_together(input.language().lexicon, word)) continue;
    return fmt::format("{}{} the option tokens = lex cuts {} into its words", text,
                       text.ends_with('?') || text.ends_with('.') ? "" : ";", quote(word));
  }
  return text;
}

/// Finds the line and the column of the byte `at`, and shows what stands around it.
void point_at(ParseError& error, std::string_view text, std::size_t at) {
  constexpr std::size_t reach = 60;
  std::string_view before = text.substr(0, at);
  error.line += static_cast<std::size_t>(std::ranges::count(before, '\n'));
  before.remove_prefix(before.rfind('\n') + 1);
  const auto inside = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; };
  error.column =
      1 + before.size() - static_cast<std::size_t>(std::ranges::count_if(before, inside));

  std::size_t begin = at - std::min(before.size(), reach);
  while (begin < at && inside(text[begin])) ++begin;
  const std::size_t line_end = std::min(text.find('\n', at), text.size());
  std::size_t end = std::min(line_end, at + reach / 2);
  while (end < line_end && inside(text[end])) ++end;
  const auto shown = [&](std::size_t from, std::size_t to) {
    std::string part(text.substr(from, to - from));
    std::ranges::replace(part, '\t', ' ');
    return visible(part);
  };
  const std::string left = (at - begin < before.size() ? "  …" : "  ") + shown(begin, at);
  error.excerpt = fmt::format("{}{}{}\n{}^", left, shown(at, end), end < line_end ? "…" : "",
                              std::string(display_width(left), ' '));
}

/// The first `most` of `words`, quoted, and how many more there are.
std::string list_words(const Grammar& grammar, std::span<const Symbol> words, std::size_t most) {
  const std::size_t shown = words.size() <= most + 1 ? words.size() : most;
  std::string text;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) text += i + 1 == words.size() ? " or " : ", ";
    const std::string& name = grammar.name(words[i]);
    text += grammar.is_pattern(words[i]) ? visible(name) : quote(name);
  }
  if (shown < words.size()) text += fmt::format(" or one of {} more", words.size() - shown);
  return text;
}

std::string explain(const ParseError& error, const ParsedInput& input,
                    std::span<const std::string_view> words, const ViablePrefix& prefix) {
  const bool is_case = input.sentence.case_name.has_value();
  const std::string_view whole = is_case ? "trace" : "sentence";
  const auto named = [&](std::size_t i) {
    return fmt::format("{} ({} {})", quote(words[i]), is_case ? "event" : "word", i + 1);
  };
  std::string expected = "; expected " + list_words(input.language().grammar, prefix.next, 8);
  if (prefix.may_end) expected += prefix.next.empty() ? "the end" : ", or the end";

  if (prefix.next.empty() && !prefix.may_end)
    return "the grammar has no sentences; checking the grammar shows why";
  if (!error.word && error.at < input.words().size())
    return fmt::format("word {} is missing{}", error.at + 1, expected);
  if (!error.word && prefix.may_end) return "the filter rejects every parse";
  if (words.empty()) return fmt::format("the empty {} has no parse{}", whole, expected);
  if (!error.word)
    return fmt::format("the {} ends too early, after {}{}", whole, named(error.at - 1), expected);
  if (error.unknown)
    return "no rule has the word " + named(error.at) + expected +
           advice(error, input, words.subspan(error.at));
  return fmt::format("{} cannot {}{}", named(error.at),
                     error.at == 0 ? fmt::format("begin a {}", whole) : "come here", expected);
}

}  // namespace

ParseError diagnose(const ParsedInput& input, const ViablePrefix& prefix) {
  const Language& language = input.language();
  const Sentence& sentence = input.sentence;
  std::span<const std::string_view> words = input.words();
  // A session's words count up to its first gap.
  if (input.kind == ParsedInput::Kind::session)
    words = {words.begin(), std::ranges::find(words, "")};

  ParseError error{.at = prefix.length,
                   .expected = names_of(language.grammar, prefix.next),
                   .may_end = prefix.may_end,
                   .source = sentence.source,
                   .line = sentence.line};
  if (error.at < words.size()) error.word = words[error.at];
  error.unknown = error.word && !is_word(language.lexicon.token_of(*error.word));
  if (error.unknown) error.nearest = nearest_word(language.grammar, *error.word, prefix.next);
  error.message = explain(error, input, words, prefix);

  if (sentence.case_name)
    error.message = fmt::format("case {}: {}", quote(*sentence.case_name), error.message);
  if (!sentence.event_lines.empty()) {
    error.line = sentence.event_lines[std::min(error.at, sentence.event_lines.size() - 1)];
  } else if (sentence.show_column && sentence.words.empty() && !words.empty()) {
    const char* const spot =
        error.word ? words[error.at].data() : words.back().data() + words.back().size();
    point_at(error, sentence.text, static_cast<std::size_t>(spot - sentence.text.data()));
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
