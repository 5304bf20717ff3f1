#include "agents/text/follower.hpp"

#include "agents/text/prefix_expectation.hpp"

namespace troupe::detail::text {
namespace {

class RecognizerFollower final : public Follower {
 public:
  RecognizerFollower(const std::vector<Token>& tokens, const lr::Automaton& automaton)
      : Follower(tokens), recognizer_(automaton) {}

 private:
  bool read(Token token) override {
    prefix_ = next_->after(token);
    if (recognizer_.is_full()) recognizer_.keep_only(std::array{&prefix_});
    next_.emplace(recognizer_, prefix_);
    return prefix_ != none<Prefix>;
  }
  bool can_follow(Token token) override { return next_->takes(token); }
  std::vector<Symbol> continuations() override { return recognizer_.continuations(prefix_).next; }
  std::size_t steps() override { return recognizer_.steps(); }

  PrefixRecognizer recognizer_;
  Prefix prefix_ = recognizer_.empty_prefix();
  std::optional<PrefixExpectation> next_{std::in_place, recognizer_, prefix_};
};

class EngineFollower final : public Follower {
 public:
  EngineFollower(const std::vector<Token>& tokens, const Engine& engine, const Lexicon& lexicon)
      : Follower(tokens), lexicon_(lexicon), parser_(engine.make_parser({})) {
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
  std::vector<Symbol> continuations() override { return prefix_.next; }
  std::size_t steps() override { return steps_; }

  const Lexicon& lexicon_;
  std::unique_ptr<SentenceParser> parser_;
  ViablePrefix prefix_;
  std::size_t steps_ = 0;
};

}  // namespace

bool Follower::catch_up() {
  for (; alive_ && read_ < tokens_.size(); ++read_) {
    alive_ = read(tokens_[read_]) &&
             steps() < limits::lexer_steps + read_ * limits::lexer_steps_per_word;
  }
  return alive_;
}

std::unique_ptr<Follower> follow(const std::vector<Token>& tokens, const lr::Automaton& automaton) {
  return std::make_unique<RecognizerFollower>(tokens, automaton);
}

std::unique_ptr<Follower> follow(const std::vector<Token>& tokens, const Engine& engine,
                                 const Lexicon& lexicon) {
  return std::make_unique<EngineFollower>(tokens, engine, lexicon);
}

}  // namespace troupe::detail::text
