#include "runtime/api/parsed_input.hpp"

#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"
#include "runtime/api/handles.hpp"

namespace troupe::detail {
namespace {

Sentence normalised(Sentence sentence, const Grammar& grammar) {
  if (sentence.tokens == Tokens::declared) {
    sentence.tokens = grammar.declarations().tokens;
    sentence.show_column = sentence.show_column || sentence.tokens != Tokens::words;
  }
  if (std::exchange(sentence.normalised, true)) return sentence;
  if (!(grammar.declarations().has_code_points ? is_utf8 : is_ascii)(sentence.text)) {
    std::string given = std::exchange(sentence.text, clean_text(sentence.text));
    if (sentence.typed.empty() && given != sentence.text && is_utf8(given))
      sentence.typed = std::move(given);
  }
  for (std::string& word : sentence.words) {
    if (!is_ascii(word)) word = clean_text(word);
  }
  return sentence;
}

}  // namespace

ParsedInput::ParsedInput(std::shared_ptr<const LoadedGrammar> loaded, Sentence given, Kind of_kind,
                         std::shared_ptr<const Budget::Limits> limits)
    : grammar(std::move(loaded)),
      sentence(normalised(std::move(given), grammar->language->grammar)),
      kind(of_kind),
      limits_(std::move(limits)) {
  // A lexer cuts a text into the grammar's own words.
  const GrammarSource& source = grammar->source;
  if (!is_graph() && sentence.words.empty() && sentence.tokens != Tokens::words &&
      (source.tagged || !source.unknown.empty())) {
    throw Error(std::string(source.tagged ? "the option tagged" : "the option unknown") +
                " needs the option tokens = words");
  }
}

const Budget::Limits& ParsedInput::limits() const {
  static const Budget::Limits* const no_limits =
      new Budget::Limits();  // it must outlast other statics
  return limits_ ? *limits_ : *no_limits;
}

std::size_t ParsedInput::bytes() const {
  std::size_t sum =
      heap_bytes(sentence.text) + heap_bytes(sentence.typed) + heap_bytes(sentence.words);
  for (const std::string& word : sentence.words) sum += heap_bytes(word);
  return sum;
}

const Language& ParsedInput::language() const { return *grammar->language; }
const text::Tokenizer& ParsedInput::tokenizer() const { return *grammar->tokenizer; }

void ParsedInput::prepare(ParseInput& task, bool recover, bool keep_words) {
  if (sentence.refusal) std::rethrow_exception(sentence.refusal);
  const bool is_text = sentence.words.empty();
  std::optional<std::vector<std::string_view>> found;
  if (is_cut_in_all_ways()) {
    text::TextLattice made = tokenizer().lattice(sentence.text);
    if (made.has_sentence || !recover) {
      if (!made.has_sentence) found = std::move(made.words);
      cuts_ = std::make_unique<const Cuts>(language(), std::move(made));
      task.graph = &cuts_->graph.graph();
      task.text_bytes += heap_bytes(cuts_->graph.lattice().arcs) * 2;
    }
  }
  if (cuts_) {
    task.demand = {};
  } else if (recover) {
    text::RecoveredText made = is_text ? tokenizer().recover(sentence.text, sentence.tokens)
                                       : tokenizer().recover(sentence.words);
    task.sentence = std::move(made.tokens);
    found = std::move(made.words);
    for (const text::SyntaxError& error : made.errors)
      task.text_bytes += sizeof error + heap_bytes(error.prefix.next);
    if (!made.errors.empty()) recovered_ = std::make_unique<text::RecoveredText>(std::move(made));
  } else if (is_text && keep_words && sentence.tokens == Tokens::lex) {
    task.sentence = tokenizer().cut(sentence.text, sentence.tokens, &found.emplace());
  } else {
    task.sentence = tokens();
  }
  if (found && found->capacity() > 2 * found->size() + 1024) found->shrink_to_fit();
  if (found) task.text_bytes += heap_bytes(words_.get([&] { return std::move(*found); }));
}

void ParsedInput::adopt(text::RecoveredText found) {
  words_.get([&] { return std::move(found.words); });
  if (!found.errors.empty()) recovered_ = std::make_unique<text::RecoveredText>(std::move(found));
}

std::vector<Token> ParsedInput::tokens() const {
  if (sentence.refusal) std::rethrow_exception(sentence.refusal);
  const Lexicon& lexicon = language().lexicon;
  if (sentence.words.empty()) return tokenizer().cut(sentence.text, sentence.tokens);
  text::check_length(sentence.words.size() - 1);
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
    std::vector<std::string_view> all(sentence.words.begin(), sentence.words.end());
    if (sentence.words.empty()) tokenizer().cut(sentence.text, sentence.tokens, &all);
    return all;
  });
}

/// A text is not cut a second time if the grammar spells its words the same.
Labels ParsedInput::labels() const {
  if (cuts_) return {language().grammar, cuts_->found.arc_words};
  const bool differs =
      language().lexicon.matches_inexactly() || language().grammar.has_activities() || recovered_;
  if (!differs && sentence.words.empty()) return {language().grammar};
  return {language().grammar, shown_words()};
}

const std::vector<std::string_view>& ParsedInput::shown_words() const {
  if (!language().lexicon.is_tagged()) return words();
  return untagged_.get([&] {
    std::vector<std::string_view> all = words();
    for (std::string_view& word : all) word = language().lexicon.shown(word);
    return all;
  });
}

const std::string& ParsedInput::label(const TreeNode& word) const {
  const Grammar& rules = language().grammar;
  if (!sentence.words.empty()) {
    const std::string& text = sentence.words[word.from];
    if (text.empty() && word.symbol != none<Symbol>) return rules.name(word.symbol);
    if (!language().lexicon.is_tagged()) return text;
  }
  if (!language().lexicon.matches_inexactly() && word.symbol != none<Symbol>)
    return rules.name(word.symbol);
  return strings_.get([&] {
    return std::vector<std::string>(shown_words().begin(), shown_words().end());
  })[word.from];
}

const ParsedInput::Joined& ParsedInput::joined() const {
  return joined_.get([&] {
    Joined made;
    for (const std::string& word : sentence.words) {
      if (!made.starts.empty()) made.text += ' ';
      made.starts.push_back(made.text.size());
      made.text += word;
    }
    return made;
  });
}

const TextPositions& ParsedInput::positions() const {
  return positions_.get([&] {
    return sentence.words.empty() ? TextPositions(sentence.text, sentence.typed)
                                  : TextPositions(joined().text, {});
  });
}

std::pair<std::size_t, std::size_t> ParsedInput::extent_of(std::string_view word,
                                                           std::size_t index) const {
  if (!sentence.words.empty())
    return {joined().starts[index], joined().starts[index] + word.size()};
  const auto start = static_cast<std::size_t>(word.data() - sentence.text.data());
  if (sentence.typed.empty()) return {start, start + word.size()};
  return {positions().typed_offset(start), positions().typed_offset(start + word.size())};
}

}  // namespace troupe::detail

std::vector<std::string> troupe::words_of(const Grammar& grammar, const Sentence& sentence) {
  const detail::ParsedInput input(detail::Access::data(grammar), sentence);
  return {input.words().begin(), input.words().end()};
}
