#include "agents/text/tokenizer.hpp"

#include <fmt/format.h>
#include "base/containers/growth.hpp"

namespace troupe::detail::text {
namespace {

/// The states that stay with the grammar from one text to the next.
constexpr std::size_t kept_state_bytes = std::size_t{32} << 20;

/// Follows the tokens that the lexer has found, but reads them only when it is asked something.
/// After an error, or past its steps, it takes everything.
class LazyExpectation : public Expectation {
 public:
  explicit LazyExpectation(const std::vector<Token>& tokens) : tokens_(tokens) {}

  bool takes(Token token) final {
    for (; alive_ && read_ < tokens_.size(); ++read_) {
      alive_ = read(tokens_[read_]) &&
               steps() < limits::lexer_steps + read_ * limits::lexer_steps_per_word;
    }
    return !alive_ || can_follow(token);
  }

 private:
  /// Returns whether some sentence goes on so.
  virtual bool read(Token token) = 0;
  virtual bool can_follow(Token token) = 0;
  virtual std::size_t steps() = 0;

  const std::vector<Token>& tokens_;
  std::size_t read_ = 0;
  bool alive_ = true;
};

class RecognizerExpectation final : public LazyExpectation {
 public:
  RecognizerExpectation(const std::vector<Token>& tokens, const lr::Automaton& automaton)
      : LazyExpectation(tokens), recognizer_(automaton) {}

 private:
  bool read(Token token) override {
    prefix_ = next_->after(token);
    if (recognizer_.is_full()) recognizer_.keep_only(std::array{&prefix_});
    next_.emplace(recognizer_, prefix_);
    return prefix_ != none<Prefix>;
  }
  bool can_follow(Token token) override { return next_->takes(token); }
  std::size_t steps() override { return recognizer_.steps(); }

  PrefixRecognizer recognizer_;
  Prefix prefix_ = recognizer_.empty_prefix();
  std::optional<PrefixExpectation> next_{std::in_place, recognizer_, prefix_};
};

/// For shuffles and arguments, only their own engines know what can come next.
class EngineExpectation final : public LazyExpectation {
 public:
  EngineExpectation(const std::vector<Token>& tokens, const Engine& engine, const Lexicon& lexicon)
      : LazyExpectation(tokens), lexicon_(lexicon), parser_(engine.make_parser({})) {
    parser_->open({});
    settle();
  }

 private:
  void settle() {
    run_to_end(*parser_);
    prefix_ = parser_->viable_prefix();
    steps_ += parser_->take_message_counts().messages;
  }
  bool read(Token token) override {
    if (!is_word(token) || !can_follow(token)) return false;
    parser_->insert(prefix_.length, token);
    settle();
    return true;
  }
  bool can_follow(Token token) override {
    if (token == Token::nothing) return prefix_.may_end;
    return std::ranges::any_of(lexicon_.words_of(token), [&](Symbol word) {
      return std::ranges::binary_search(prefix_.next, word);
    });
  }
  std::size_t steps() override { return steps_; }

  const Lexicon& lexicon_;
  std::unique_ptr<SentenceParser> parser_;
  ViablePrefix prefix_;
  std::size_t steps_ = 0;
};

/// Makes the real one at the first question, since most texts have none.
class DeferredExpectation final : public Expectation {
 public:
  explicit DeferredExpectation(std::function<std::unique_ptr<Expectation>()> make)
      : make_(std::move(make)) {}

  bool takes(Token token) override {
    if (!made_) made_ = make_();
    return made_->takes(token);
  }

 private:
  std::function<std::unique_ptr<Expectation>()> make_;
  std::unique_ptr<Expectation> made_;
};

/// Untouched room costs no time, and growing would copy.
template <class Item>
void reserve_for(std::string_view text, std::vector<Item>& items) {
  const std::size_t most = std::min(text.size() / 2 + 1, limits::words);
  reserve_large(items, most < 4096 ? most : spare_bytes(most * sizeof(Item)) / sizeof(Item));
}

}  // namespace

void check_length(std::size_t words) {
  if (words >= limits::words) [[unlikely]]
    throw LimitError(fmt::format("the sentence is past the limit of {} words", limits::words));
}

const LexerTables& Tokenizer::tables() const {
  return tables_.get([&] { return LexerTables(language_.grammar, language_.lexicon); });
}

const lr::Automaton& Tokenizer::automaton(std::string_view purpose) const {
  if (language_.grammar.kind() != GrammarKind::cfg) {
    throw Error(fmt::format("{}: {} takes no grammar with shuffles or arguments",
                            language_.grammar.source(), purpose));
  }
  return *automaton_.get([&] {
    return std::make_unique<lr::Automaton>(language_, lr::AttachmentFlags::without,
                                           kept_state_bytes);
  });
}

std::unique_ptr<Expectation> Tokenizer::follower_of(const std::vector<Token>& tokens) const {
  if (language_.grammar.kind() == GrammarKind::cfg)
    return std::make_unique<RecognizerExpectation>(tokens, automaton({}));
  const Engine& engine =
      *engine_.get([&] { return choose_engine({}, language_.grammar).compile({language_}); });
  return std::make_unique<EngineExpectation>(tokens, engine, language_.lexicon);
}

std::vector<Token> Tokenizer::cut(std::string_view text, Tokens way,
                                  std::vector<std::string_view>* words) const {
  std::vector<Token> tokens;
  reserve_for(text, tokens);
  if (words != nullptr) reserve_for(text, *words);
  const auto take = [&](std::string_view word, Token token) {
    check_length(tokens.size());
    tokens.push_back(token);
    if (words != nullptr) words->push_back(word);
  };
  if (way == Tokens::words && !language_.grammar.declarations().skips) {
    for_each_word(text, [&](std::string_view word) {
      poll_budget();
      take(word, language_.lexicon.token_of(word));
    });
    return tokens;
  }
  Lexer lexer(tables(), text, way);
  DeferredExpectation parser([&] { return follower_of(tokens); });
  for (Word word = lexer.next(0, parser); !word.is_end(); word = lexer.next(word.end, parser))
    take({text.data() + word.start, word.end - word.start}, word.token);
  return tokens;
}

std::vector<std::string_view> Tokenizer::longest_words(std::string_view text) const {
  std::vector<std::string_view> words;
  Lexer lexer(tables(), text, Tokens::lex);
  Expectation anything;
  for (Word word = lexer.next(0, anything); !word.is_end(); word = lexer.next(word.end, anything))
    words.push_back(text.substr(word.start, word.end - word.start));
  return words;
}

TextLattice Tokenizer::lattice(std::string_view text) const {
  return cut_in_all_ways(automaton("the option tokens = all"), tables(), text);
}

RecoveredText Tokenizer::recover(std::string_view text, Tokens way) const {
  return recover({tables(), text, way});
}

RecoveredText Tokenizer::recover(std::span<const std::string> words) const {
  return recover({language_.lexicon, words});
}

RecoveredText Tokenizer::recover(WordSource source) const {
  const lr::Automaton& states = automaton("the option recover");
  if (!language_.analysis.productive(language_.grammar.start())) {
    throw Error(language_.grammar.source() +
                ": the grammar has no sentences to recover to; checking the grammar shows why");
  }
  return recover_from_errors(states, completions_, source);
}

bool Tokenizer::takes_line_feeds() const {
  const Grammar& grammar = language_.grammar;
  if (!grammar.declarations().skips) return language_.lexicon.has_line_end();
  LexerTables::Failures failures = tables().no_failures();
  if (tables().skip_at("\n", 0, failures).size > 0 || is_word(language_.lexicon.token_of("\n")))
    return true;
  // An expression that names a line feed outside a class that leaves it out may end in one.
  const auto names_one = [](std::string_view text) {
    const std::size_t at = text.rfind("\\n");
    const std::size_t open = text.rfind("[^", at);
    return text.ends_with('\n') || (at != std::string_view::npos &&
                                    (open == std::string_view::npos || text.find(']', open) < at));
  };
  for (const Symbol word : grammar.words()) {
    if (names_one(grammar.name(word))) return true;
  }
  return std::ranges::any_of(*grammar.declarations().skips, names_one, &Skip::text);
}

bool Tokenizer::wants_crlf() const {
  const Grammar& grammar = language_.grammar;
  if (!grammar.declarations().skips) return false;
  const auto spells = [&](Symbol symbol, std::string_view text) {
    if (!grammar.is_word(symbol) && grammar.rules_of(symbol).size() == 1 &&
        grammar.right(grammar.rules_of(symbol)[0]).size() == 1)
      symbol = grammar.right(grammar.rules_of(symbol)[0])[0];
    return grammar.is_word(symbol) && grammar.spell(symbol) == quoted_word(text);
  };
  for (const RuleId rule : grammar.rules()) {
    if (language_.analysis.depth(grammar.rule(rule).left) == none<std::uint32_t>) continue;
    const auto right = grammar.right(rule);
    for (std::size_t i = 0; i + 1 < right.size(); ++i) {
      if (spells(right[i], "\r") && spells(right[i + 1], "\n")) return true;
    }
  }
  return false;
}

}  // namespace troupe::detail::text
