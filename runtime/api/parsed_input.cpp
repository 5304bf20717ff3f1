// How a public `Sentence` becomes words and tokens.

#include <fmt/format.h>

#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"
#include "grammar/input/lexer.hpp"
#include "runtime/api/handles.hpp"

namespace troupe::detail {
namespace {

Sentence normalised(Sentence sentence) {
  if (std::exchange(sentence.normalised, true)) return sentence;
  if (!is_ascii(sentence.text)) sentence.text = clean_text(sentence.text);
  for (std::string& word : sentence.words) {
    if (!is_ascii(word)) word = clean_text(word);
  }
  return sentence;
}

}  // namespace

ParsedInput::ParsedInput(std::shared_ptr<const LoadedGrammar> loaded, Sentence given, Kind of_kind,
                         std::shared_ptr<const Budget::Limits> limits)
    : grammar(std::move(loaded)),
      sentence(normalised(std::move(given))),
      kind(of_kind),
      limits_(std::move(limits)) {}

const Budget::Limits& ParsedInput::limits() const {
  static const Budget::Limits* const no_limits =
      new Budget::Limits();  // it must outlast other statics
  return limits_ ? *limits_ : *no_limits;
}

std::size_t ParsedInput::bytes() const {
  std::size_t sum = heap_bytes(sentence.text) + heap_bytes(sentence.words);
  for (const std::string& word : sentence.words) sum += heap_bytes(word);
  return sum;
}

std::vector<Token> ParsedInput::tokens() const {
  if (sentence.refusal) std::rethrow_exception(sentence.refusal);
  const Lexicon& lexicon = language().lexicon;
  if (sentence.words.empty()) return cut_tokens(lexicon, sentence.text, sentence.tokens);
  if (sentence.words.size() > limits::words)
    throw LimitError(fmt::format("the sentence is past the limit of {} words", limits::words));
  std::vector<Token> all;
  all.reserve(sentence.words.size());
  for (const std::string& word : sentence.words) {
    poll_budget();
    all.push_back(lexicon.token_of(word));
  }
  return all;
}

const std::vector<std::string_view>& ParsedInput::words() const {
  return words_.get([&] {
    if (sentence.words.empty())
      return cut_words(language().lexicon, sentence.text, sentence.tokens);
    return std::vector<std::string_view>(sentence.words.begin(), sentence.words.end());
  });
}

/// A text is not cut a second time if the grammar spells its words the same.
Labels ParsedInput::labels() const {
  const bool differs = language().lexicon.is_loose() || language().grammar.has_activities();
  if (!differs && sentence.words.empty()) return {language().grammar};
  return {language().grammar, words()};
}

const std::string& ParsedInput::label(const TreeNode& word) const {
  const Grammar& rules = language().grammar;
  if (!sentence.words.empty()) {
    const std::string& text = sentence.words[word.from];
    return text.empty() && word.symbol != none<Symbol> ? rules.name(word.symbol) : text;
  }
  if (!language().lexicon.is_loose() && word.symbol != none<Symbol>) return rules.name(word.symbol);
  return strings_.get(
      [&] { return std::vector<std::string>(words().begin(), words().end()); })[word.from];
}

}  // namespace troupe::detail

std::vector<std::string> troupe::words_of(const Grammar& grammar, const Sentence& sentence) {
  const detail::ParsedInput input(detail::Access::data(grammar), sentence);
  return {input.words().begin(), input.words().end()};
}
