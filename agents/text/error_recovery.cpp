#include "agents/text/error_recovery.hpp"

#include "agents/text/repair_search.hpp"

namespace troupe::detail::text {
namespace {

/// How many words before an error a repair may lie, at least.
constexpr std::size_t kept_checkpoints = 256;

class ErrorRecovery {
 public:
  ErrorRecovery(const lr::Automaton& automaton, const Lazy<ShortestCompletions>& completions,
                WordSource& source)
      : recognizer_(automaton), completions_(completions), source_(source) {}

  RecoveredText run() && {
    for (;;) {
      make_room();
      PrefixExpectation parser(recognizer_, prefix_);
      const Word word = source_.next(at_, parser);
      history_.push_back({prefix_, at_, word});
      if (word.is_end() && parser.takes(Token::nothing)) break;
      if (word.is_end() || parser.after(word.token) == none<Prefix>) {
        handle_error(word);
        continue;
      }
      prefix_ = parser.after(word.token);
      add_word(word);
      text_.tokens.push_back(word.token);
    }
    return std::move(text_);
  }

 private:
  void add_word(const Word& word) {
    check_length(std::max(text_.words.size(), text_.tokens.size()));
    text_.words.push_back(source_.text_of(word));
    at_ = word.end;
  }

  void make_room() {
    if (history_.size() == 2 * kept_checkpoints)
      history_.erase(history_.begin(), history_.begin() + kept_checkpoints);
    if (!recognizer_.is_full()) return;
    std::vector<Prefix*> kept{&prefix_};
    for (Checkpoint& checkpoint : history_) kept.push_back(&checkpoint.prefix);
    recognizer_.keep_only(kept);
  }

  void handle_error(const Word& word) {
    SyntaxError& error = text_.errors.emplace_back();
    if (!word.is_end()) error.word = source_.text_of(word);
    error.prefix = recognizer_.continuations(prefix_);
    error.prefix.length = text_.words.size();

    const LocalRepair repair = find_repair(recognizer_, completions_, source_, history_);
    const std::size_t undone = history_.size() - 1 - repair.checkpoint;
    text_.words.resize(text_.words.size() - undone);
    text_.tokens.resize(text_.tokens.size() - undone);
    const Checkpoint from = history_[repair.checkpoint];
    history_.clear();
    prefix_ = from.prefix;
    at_ = from.at;
    Expectation anything;
    for (std::size_t i = 0; i < repair.skipped; ++i) {
      text_.edits.push_back({static_cast<std::uint32_t>(text_.tokens.size()), none<Symbol>});
      add_word(i == 0 ? from.word : source_.next(at_, anything));
    }
    for (const Symbol symbol : repair.assumed) {
      check_length(text_.tokens.size());
      text_.edits.push_back({static_cast<std::uint32_t>(text_.tokens.size()), symbol});
      text_.tokens.push_back(recognizer_.language().lexicon.token_of(symbol));
      prefix_ = recognizer_.extend(prefix_, text_.tokens.back());
    }
  }

  PrefixRecognizer recognizer_;
  const Lazy<ShortestCompletions>& completions_;
  WordSource& source_;
  Prefix prefix_ = recognizer_.empty_prefix();
  std::size_t at_ = 0;
  std::vector<Checkpoint> history_;
  RecoveredText text_;
};

}  // namespace

RecoveredText recover_from_errors(const lr::Automaton& automaton,
                                  const Lazy<ShortestCompletions>& completions,
                                  WordSource& source) {
  return ErrorRecovery(automaton, completions, source).run();
}

}  // namespace troupe::detail::text
