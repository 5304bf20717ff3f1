#include "runtime/api/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <vector>

#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/lexer/lexer.hpp"
#include "runtime/api/clash_report.hpp"

namespace troupe::detail {

namespace {

/// What a message needs of the input around an error.
struct ErrorSite {
  static constexpr std::size_t most_rest = 100;

  text::SyntaxError found;
  std::size_t words = 0;
  std::string_view last_word = {};
  bool is_gap = false;
  std::vector<std::string_view> rest = {};  ///< the words of a text from the error on
  std::size_t start = 0;
  std::size_t end = 0;
  /// These two are for an error that is shown with its column.
  std::string_view typed = {};
  std::optional<TextPositions::LineColumn> place = {};
  std::optional<ClashReport> features = {};
  std::vector<std::string_view> later_words = {};  ///< if the unknown ones are to be named

  /// Whether the backbone of a feature grammar accepts the sentence.
  bool needs_features(const ParsedInput& input) const {
    return !found.word && !is_gap && found.prefix.may_end &&
           input.language().grammar.features() != nullptr;
  }
  /// The words to point at in place of the sentence's end, if there are any.
  std::optional<Span> clashing_words() const {
    const bool known = features && features->child.from < features->child.to;
    return known ? std::optional(features->child) : std::nullopt;
  }
};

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

/// What stands between a message and a further remark.
const char* separator_after(std::string_view message) {
  return message.ends_with('?') || message.ends_with('.') ? "" : ";";
}

std::string advice(const ParseError& error, const ParsedInput& input,
                   std::span<const std::string_view> rest) {
  std::string text;
  if (error.word == "\n" && input.language().grammar.find_word("\\n"))
    return "; words have no escapes, so write " + std::string(line_end_pattern);
  // A single unknown character is one edit from every other, so a suggestion would tell nothing.
  const bool is_stray =
      input.sentence.tokens != Tokens::words && characters(*error.word).size() == 1;
  if (error.nearest && (!is_stray || folded(*error.nearest) == folded(*error.word))) {
    const std::string_view known = *error.nearest;
    text = nearest(*error.word, {&known, 1}) ? did_you_mean(known)
                                             : "; the nearest known word is " + quote(known);
    if (folded(known) == folded(*error.word)) text += " the option ignore_case takes it as it is.";
  }
  if (input.sentence.tokens != Tokens::words) return text;
  for (const std::string_view word : rest) {
    if (!is_run_together(input, word)) continue;
    return fmt::format("{}{} the option tokens = lex cuts {} into its words", text,
                       separator_after(text), quote(word));
  }
  return text;
}

/// Gives the error the `place` of its first byte in `text`, and shows what stands around that.
void point_at(ParseError& error, std::string_view text, TextPositions::LineColumn place) {
  constexpr std::size_t reach = 60;
  const std::size_t at = error.start;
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

std::string explain(const ParseError& error, const ParsedInput& input, const ErrorSite& site) {
  const ViablePrefix& prefix = site.found.prefix;
  const bool is_case = input.sentence.case_name.has_value();
  const std::string_view whole = is_case ? "trace" : "sentence";
  const auto named = [&](std::string_view word, std::size_t i) {
    return fmt::format("{} ({} {})", quote(word), is_case ? "event" : "word", i + 1);
  };
  std::string expected = "; expected " + list_words(input.language().grammar, prefix.next, 8);
  if (prefix.may_end) expected += prefix.next.empty() ? "the end" : ", or the end";

  if (prefix.next.empty() && !prefix.may_end)
    return "the grammar has no sentences; checking the grammar shows why";
  if (site.is_gap) return fmt::format("word {} is missing{}", error.at + 1, expected);
  if (site.features) return site.features->message;
  if (!error.word && prefix.may_end) return "the filter rejects every parse";
  if (site.words == 0) return fmt::format("the empty {} has no parse{}", whole, expected);
  if (!error.word)
    return fmt::format("the {} ends too early, after {}{}", whole,
                       named(site.last_word, site.words - 1), expected);
  if (error.unknown && input.language().lexicon.is_tagged())
    return named(*error.word, error.at) + " does not end in / and a tag of the grammar" + expected;
  if (error.unknown)
    return "no rule has the word " + named(*error.word, error.at) + expected +
           advice(error, input, site.rest);
  if (is_reserved_here(input.language(), *error.word, prefix))
    return named(*error.word, error.at) + " is a reserved word" + expected;
  return fmt::format("{} cannot {}{}", named(*error.word, error.at),
                     error.at == 0 ? fmt::format("begin a {}", whole) : "come here", expected);
}

/// The end of the error's message, which names the first few of them.
std::string other_unknown_words(const ParseError& error) {
  constexpr std::size_t most = 20;
  std::vector<std::string> names;
  const std::span others(error.also_unknown);
  for (const std::string& word : others.first(std::min(others.size(), most)))
    names.push_back(quote(word));
  if (others.size() > most) names.push_back(fmt::format("and {} more", others.size() - most));
  if (names.empty()) return {};
  return fmt::format("{} {}unknown: {}", separator_after(error.message),
                     error.unknown ? "also " : "", fmt::join(names, ", "));
}

std::vector<std::string> later_unknown_words(const Lexicon& lexicon, const ErrorSite& site) {
  std::vector<std::string> unknown;
  if (!site.found.word || (site.found.prefix.next.empty() && !site.found.prefix.may_end))
    return unknown;
  std::set<std::string_view> seen{*site.found.word};
  for (const std::string_view word : site.later_words) {
    if (!is_word(lexicon.token_of(word)) && seen.insert(word).second) unknown.emplace_back(word);
  }
  return unknown;
}

ParseError describe_error(const ParsedInput& input, const ErrorSite& site) {
  const Language& language = input.language();
  const Sentence& sentence = input.sentence;
  const ViablePrefix& prefix = site.found.prefix;
  ParseError error{.at = prefix.length,
                   .expected = names_of(language.grammar, prefix.next),
                   .may_end = prefix.may_end,
                   .source = sentence.source,
                   .line = sentence.line,
                   .start = site.start,
                   .end = site.end};
  if (site.found.word) error.word = *site.found.word;
  error.unknown = error.word && !is_word(language.lexicon.token_of(*error.word));
  error.also_unknown = later_unknown_words(language.lexicon, site);
  if (error.unknown && !language.lexicon.is_tagged())
    error.nearest = nearest_word(language.grammar, *error.word, prefix.next);
  if (site.features) error.clash = site.features->clash;
  error.message = explain(error, input, site);
  error.message += other_unknown_words(error);

  if (sentence.case_name)
    error.message = fmt::format("case {}: {}", quote(*sentence.case_name), error.message);
  if (!sentence.event_lines.empty()) {
    error.line = sentence.event_lines[std::min(error.at, sentence.event_lines.size() - 1)];
  } else if (site.place) {
    point_at(error, site.typed, *site.place);
  }
  return error;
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
  return diagnose(input, found, true);
}

ParseError diagnose(const ParsedInput& input, const text::SyntaxError& found, bool is_only) {
  const std::span<const std::string_view> words = words_before_gap(input);
  const std::size_t at = found.prefix.length;
  ErrorSite site{found, words.size(), words.empty() ? "" : words.back()};
  site.is_gap =
      !found.word && input.kind == ParsedInput::Kind::session && at < input.words().size();
  if (site.needs_features(input)) site.features = report_clash(input, input.tokens(), words);
  // After an error, a lexer no longer knows where the words are.
  if (is_only && found.word &&
      (input.sentence.tokens == Tokens::words || !input.sentence.words.empty()))
    site.later_words.assign(words.begin() + static_cast<std::ptrdiff_t>(at), words.end());
  if (const std::optional<Span> span = site.clashing_words()) {
    site.start = input.extent_of(words[span->from], span->from).first;
    site.end = input.extent_of(words[span->to - 1], span->to - 1).second;
  } else if (found.word) {
    std::tie(site.start, site.end) = input.extent_of(*found.word, at);
  } else if (!words.empty()) {
    site.start = site.end = input.extent_of(words.back(), words.size() - 1).second;
  }
  if (input.sentence.words.empty()) {
    for (std::size_t i = at; i < std::min(words.size(), at + ErrorSite::most_rest); ++i)
      site.rest.push_back(words[i]);
    if (input.sentence.show_column) {
      site.typed = input.positions().typed();
      site.place = input.positions().locate(site.start);
    }
  }
  return describe_error(input, site);
}

ParseError diagnose(const ParsedInput& input, const text::LexedText& lexed, ViablePrefix prefix,
                    const Word& word) {
  ErrorSite site{{.prefix = std::move(prefix)}, lexed.total().words};
  const Word last = site.words == 0 ? Word() : lexed.word(site.words - 1);
  site.last_word = lexed.text_of(last);
  if (!word.is_end()) site.found.word = lexed.text_of(word);
  site.start = lexed.text.typed_offset(word.is_end() ? last.end : word.start);
  site.end = word.is_end() ? site.start : lexed.text.typed_offset(word.end);
  if (site.needs_features(input) && lexed.total().repairs == 0) {
    std::vector<std::string_view> words;
    for (std::size_t i = 0; i < site.words; ++i) words.push_back(lexed.text_of(lexed.word(i)));
    site.features = report_clash(input, lexed.unrepaired_tokens(), words);
  }
  if (const std::optional<Span> span = site.clashing_words()) {
    site.start = lexed.text.typed_offset(lexed.word(span->from).start);
    site.end = lexed.text.typed_offset(lexed.word(span->to - 1).end);
  }
  const std::size_t at = site.found.prefix.length;
  const bool gets_advice = input.sentence.tokens == Tokens::words && !is_word(word.token);
  for (std::size_t i = at; gets_advice && i < std::min(site.words, at + ErrorSite::most_rest); ++i)
    site.rest.push_back(lexed.text_of(lexed.word(i)));
  // Only a context-free grammar goes on after an error, and then reports each unknown word itself.
  if (input.sentence.tokens == Tokens::words &&
      input.language().grammar.kind() != GrammarKind::cfg) {
    for (std::size_t i = at; i < site.words; ++i)
      site.later_words.push_back(lexed.text_of(lexed.word(i)));
  }
  site.typed = lexed.text.typed();
  site.place = lexed.text.locate(site.start);
  return describe_error(input, site);
}

}  // namespace troupe::detail

std::string troupe::ParseError::report() const {
  std::string text = detail::visible(source);
  for (const std::size_t number : {line, column})
    text += number > 0 ? fmt::format(":{}", number) : "";
  return text + ": " + message + (excerpt.empty() ? "" : '\n' + excerpt);
}
