#include "agents/text/completion.hpp"

#include "agents/text/recovering_reader.hpp"

namespace troupe::detail::text {
namespace {

std::vector<Symbol> nonterminals_at(PrefixRecognizer& recognizer, Prefix prefix) {
  return recognizer.language().lookahead.first_nonterminals(recognizer.next_symbols(prefix));
}

/// Without a recogniser: those of which each first word is among the `expected`.
std::vector<Symbol> nonterminals_within(const Language& language,
                                        const std::vector<Symbol>& expected) {
  std::vector<Symbol> found;
  for (const Symbol symbol : language.grammar.nonterminals()) {
    poll_budget(1 + language.grammar.symbol_count() / 256);
    const std::vector<Symbol> first = language.lookahead.first_words({&symbol, 1});
    if (!first.empty() && std::ranges::includes(expected, first)) found.push_back(symbol);
  }
  return found;
}

}  // namespace

std::string spelling(const Language& language, Symbol word, Tokens way) {
  const std::string& name = language.grammar.name(word);
  if (way != Tokens::words) return name;
  const std::string joined = underscored(name);
  return joined != name && is_word(language.lexicon.token_of(joined)) ? joined : name;
}

Completer::Completer(const Tokenizer& tokenizer, std::string_view text, Tokens way)
    : tokenizer_(tokenizer), text_(text), way_(way), size_(text.size()) {
  while (name_start_ > 0 && way != Tokens::chars) {
    std::size_t start = name_start_ - 1;
    while (is_continuation(text[start])) --start;
    const char32_t code = first_character(text.substr(start)).code;
    if (way == Tokens::words ? is_space(code) : !is_in_name(code)) break;
    name_start_ = start;
  }
}

Completer::Completer(const Tokenizer& tokenizer, std::span<const std::string> words)
    : tokenizer_(tokenizer), list_(words), size_(words.size()) {}

WordSource Completer::source(std::size_t size) const {
  if (list_) return {tokenizer_.language().lexicon, list_->first(size)};
  WordSource made(tokenizer_.tables(), text_.substr(0, size), way_);
  if (size == size_) made.record_visits();
  return made;
}

Completion Completer::run() const {
  if (!tokenizer_.can_recover()) return follow({}, 0);
  PrefixRecognizer recognizer(tokenizer_.automaton({}));
  return *recognize(recognizer, recognizer.empty_prefix(), 0, true);
}

std::optional<Completion> Completer::recognize(PrefixRecognizer& recognizer, Prefix prefix,
                                               std::size_t at, bool has_history) const {
  WordSource words = source(size_);
  RecoveringReader reader(recognizer, tokenizer_.completions(), words, prefix, at);
  const Expected expected = [&] { return recognizer.continuations(reader.last().prefix).next; };
  const Expected symbols = [&] { return nonterminals_at(recognizer, reader.last().prefix); };
  for (;;) {
    const bool fits = reader.read() == RecoveringReader::Outcome::word;
    if (auto found = conclude(words, reader.last().word, fits, expected, symbols)) return found;
    if (fits) continue;
    if (!has_history && !reader.has_history()) return std::nullopt;
    WordSource before_name = source(name_start_);
    reader.repair(before_name, Ending::anywhere);
  }
}

Completion Completer::follow(const std::vector<Token>& before, std::size_t at) const {
  std::vector<Token> tokens;
  const std::unique_ptr<Follower> parser = tokenizer_.follower_of(tokens);
  const auto fits = [&](Token token) { return is_word(token) && parser->takes(token); };
  std::ranges::copy_if(before, std::back_inserter(tokens), fits);
  const Expected expected = [&] { return parser->next_words(); };
  const Expected symbols = [&] { return nonterminals_within(tokenizer_.language(), expected()); };
  for (WordSource words = source(size_);;) {
    const Word word = words.next(at, *parser);
    if (auto found = conclude(words, word, fits(word.token), expected, symbols)) return *found;
    if (fits(word.token)) tokens.push_back(word.token);
    at = word.end;
  }
}

std::optional<Completion> Completer::conclude(WordSource& source, const Word& word, bool fits,
                                              const Expected& expected,
                                              const Expected& symbols) const {
  if (std::optional<Fragment> found = fragment(source, word, expected); found && found->is_open) {
    if (found->is_comment) return Completion{{}, size_, {}};
    return Completion{std::move(found->literals), found->from, symbols(),
                      std::move(found->patterns)};
  }
  if (word.is_end()) return Completion{expected(), size_, symbols()};
  if (!fits && word.end > name_start_) return Completion{{}, word.start, symbols()};
  return std::nullopt;
}

bool Completer::reaches_open_word(PrefixRecognizer& recognizer, Prefix prefix,
                                  std::size_t at) const {
  WordSource words = source(size_);
  RecoveringReader reader(recognizer, tokenizer_.completions(), words, prefix, at);
  const Expected expected = [&] { return recognizer.continuations(reader.last().prefix).next; };
  for (;;) {
    const bool fits = reader.read() == RecoveringReader::Outcome::word;
    if (fragment(words, reader.last().word, expected)) return true;
    if (!fits) return false;
  }
}

bool Completer::is_open_word(std::size_t at, const std::vector<Symbol>& expected) const {
  WordSource words = source(size_);
  Expectation anything;
  const Word word = words.next(at, anything);
  return fragment(words, word, [&] { return expected; }).has_value();
}

std::optional<Completer::Fragment> Completer::fragment(WordSource& source, const Word& word,
                                                       const Expected& expected) const {
  if (list_) return std::nullopt;
  std::vector<std::size_t> starts = source.take_visits();
  if (way_ == Tokens::words && !word.is_end() && word.end == size_) starts = {word.start};
  for (const std::size_t at : starts) {
    const bool may_be_word = way_ == Tokens::lex
                                 ? tokenizer_.tables().word_reaches_end(text_, at)
                                 : way_ == Tokens::words && at == word.start && word.end == size_;
    if (may_be_word) {
      if (std::optional<Fragment> found = word_fragment(at, expected())) return found;
    }
    if (is_in_comment(at, word)) return Fragment{.from = at, .is_comment = true};
  }
  return std::nullopt;
}

std::optional<Completer::Fragment> Completer::word_fragment(
    std::size_t at, const std::vector<Symbol>& expected) const {
  const Language& language = tokenizer_.language();
  const Lexicon& lexicon = language.lexicon;
  const auto spelled = [&](std::string_view text) {
    return lexicon.ignores_case() ? folded(text) : std::string(text);
  };
  const std::string_view rest = text_.substr(at);
  const std::string typed = spelled(rest);
  Fragment found{.from = at, .is_open = name_start_ < size_};
  for (const Symbol word : expected) {
    poll_budget();
    if (language.grammar.is_pattern(word)) continue;
    const std::string name = spelled(spelling(language, word, way_));
    if (!name.starts_with(typed)) continue;
    found.literals.push_back(word);
    found.is_open = found.is_open || name.size() > typed.size();
  }
  const std::string_view seen = way_ == Tokens::lex ? text_ : rest;
  const std::size_t start = seen.size() - rest.size();
  for (const std::size_t index : lexicon.patterns_at(rest[0])) {
    const RegularExpression& expression = lexicon.pattern(index);
    if (!std::ranges::binary_search(expected, lexicon.pattern_word(index)) ||
        !expression.reaches_end(seen, start))
      continue;
    found.patterns.push_back(lexicon.pattern_word(index));
    found.is_open = found.is_open || expression.match(seen, start) < rest.size();
  }
  if (found.patterns.empty() && found.literals.empty()) return std::nullopt;
  return found;
}

bool Completer::is_in_comment(std::size_t at, const Word& word) const {
  const LexerTables& tables = tokenizer_.tables();
  const std::string_view rest = text_.substr(at);
  const bool is_letter = way_ == Tokens::chars && word.start == at && word.end == size_;
  if (is_letter || !tables.skip_reaches_end(text_, at) || trimmed(rest).empty()) return false;
  const auto skipped = [&](std::string_view text) {
    LexerTables::Failures failures = tables.no_failures();
    return tables.skip_at(text, 0, failures).size;
  };
  // One that is whole is still open if a letter would belong to it.
  return skipped(rest) < rest.size() || skipped(std::string(rest) + 'x') > rest.size();
}

}  // namespace troupe::detail::text
