#include "runtime/api/diagnosis.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <vector>

#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/input/lexer.hpp"

namespace troupe::report {

using detail::quote;

namespace {

/// Whether an unknown word is made of known ones, or has a sign stuck to it.
bool is_run_together(const detail::Lexicon& lexicon, std::string_view word) {
  const auto known = [&](std::string_view part) { return is_word(lexicon.token_of(part)); };
  if (word.size() > 1000 || known(word)) return false;
  const auto parts = cut_words(lexicon, word, Tokens::lex);
  const auto is_sign = [](std::string_view part) {
    return !detail::is_alphanumeric(detail::first_character(part).code);
  };
  return parts.size() > 1 && std::ranges::any_of(parts, known) &&
         std::ranges::all_of(parts,
                             [&](std::string_view part) { return known(part) || is_sign(part); });
}

std::string advice(const Diagnosis& diagnosis, const Sentence& sentence,
                   std::span<const std::string_view> rest) {
  std::string text;
  if (const auto& nearest = diagnosis.nearest) {
    text = detail::nearest(*diagnosis.word, {&*nearest, 1})
               ? detail::did_you_mean(nearest)
               : "; the nearest known word is " + quote(*nearest);
    if (detail::folded(*nearest) == detail::folded(*diagnosis.word))
      text += " --ignore-case takes it as it is.";
  }
  if (sentence.way != Tokens::words || sentence.trace) return text;
  for (const std::string_view word : rest.first(std::min<std::size_t>(rest.size(), 100))) {
    if (!is_run_together(*sentence.lexicon, word)) continue;
    return fmt::format("{}{} --tokens lex cuts {} into its words", text,
                       text.ends_with('?') || text.ends_with('.') ? "" : ";", quote(word));
  }
  return text;
}

/// Finds the line and the column of the byte `at`, and shows what stands around it.
void point_at(Diagnosis& diagnosis, std::string_view text, std::size_t at) {
  constexpr std::size_t reach = 60;
  std::string_view before = text.substr(0, at);
  diagnosis.line += static_cast<std::size_t>(std::ranges::count(before, '\n'));
  before.remove_prefix(before.rfind('\n') + 1);
  const auto inside = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; };
  diagnosis.column =
      1 + before.size() - static_cast<std::size_t>(std::ranges::count_if(before, inside));

  std::size_t begin = at - std::min(before.size(), reach);
  while (begin < at && inside(text[begin])) ++begin;
  const std::size_t line_end = std::min(text.find('\n', at), text.size());
  std::size_t end = std::min(line_end, at + reach / 2);
  while (end < line_end && inside(text[end])) ++end;
  const auto shown = [&](std::size_t from, std::size_t to) {
    std::string part(text.substr(from, to - from));
    std::ranges::replace(part, '\t', ' ');
    return detail::visible(part);
  };
  const std::string left = (at - begin < before.size() ? "  …" : "  ") + shown(begin, at);
  diagnosis.excerpt = fmt::format("\n{}{}{}\n{}^", left, shown(at, end), end < line_end ? "…" : "",
                                  std::string(detail::display_width(left), ' '));
}

}  // namespace

Diagnosis::Diagnosis(const detail::Language& language, const Sentence& sentence,
                     const detail::Prospect& prospect)
    : source(sentence.source), line(sentence.line) {
  const detail::Grammar& grammar = language.grammar;
  const std::vector<std::string_view> words = sentence.words();
  const std::size_t at = prospect.viable;
  std::string expected = "; expected " + list_words(grammar, prospect.next, 8);
  if (prospect.may_end) expected += prospect.next.empty() ? "the end" : ", or the end";
  if (at < words.size()) word = words[at];
  unknown = word && !is_word(language.lexicon.token_of(*word));
  if (unknown) nearest = detail::nearest_word(grammar, *word, prospect.next);

  const std::string_view whole = sentence.trace ? "trace" : "sentence";
  const auto named = [&](std::size_t i) {
    return fmt::format("{} ({} {})", quote(words[i]), sentence.trace ? "event" : "word", i + 1);
  };
  if (prospect.next.empty() && !prospect.may_end) {
    message = "the grammar has no sentences; `troupe check` shows why";
  } else if (!word && prospect.may_end) {
    message = "the filter rejects every parse";
  } else if (words.empty()) {
    message = fmt::format("the empty {} has no parse{}", whole, expected);
  } else if (!word) {
    message = fmt::format("the {} ends too early, after {}{}", whole, named(at - 1), expected);
  } else if (unknown) {
    message = "no rule has the word " + named(at) + expected +
              advice(*this, sentence, std::span(words).subspan(at));
  } else {
    message = fmt::format("{} cannot {}{}", named(at),
                          at == 0 ? fmt::format("begin a {}", whole) : "come here", expected);
  }

  if (sentence.trace) {
    message = fmt::format("case {}: {}", quote(sentence.trace->name), message);
    if (!words.empty()) line = sentence.trace->lines[std::min(at, words.size() - 1)];
  } else if (sentence.raw && !words.empty()) {
    const char* const spot = word ? word->data() : words.back().data() + words.back().size();
    point_at(*this, sentence.text, static_cast<std::size_t>(spot - sentence.text.data()));
  }
}

std::string Diagnosis::report() const {
  return fmt::format("{}:{}{}: {}{}", source, line, column > 0 ? fmt::format(":{}", column) : "",
                     message, excerpt);
}

std::string list_words(const detail::Grammar& grammar, std::span<const detail::Symbol> words,
                       std::size_t most) {
  const std::size_t shown = words.size() <= most + 1 ? words.size() : most;
  std::string text;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) text += i + 1 == words.size() ? " or " : ", ";
    const std::string& name = grammar.name(words[i]);
    text += grammar.is_pattern(words[i]) ? detail::visible(name) : quote(name);
  }
  if (shown < words.size()) text += fmt::format(" or one of {} more", words.size() - shown);
  return text;
}

}  // namespace troupe::report
