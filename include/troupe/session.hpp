// A sentence that is parsed while it is edited.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "troupe/result.hpp"
#include "troupe/task.hpp"

namespace troupe {

/// Where a session's sentence stands.
struct State {
  Status status = Status::dead;
  /// One past the last word's position.
  std::size_t length = 0;
  /// As `Forest::count`; "0" while there is a gap.
  std::string count;
  /// Exactly the words that can follow the words before the first gap, sorted.
  std::vector<std::string> next;
  /// The operands of shuffles that have had some words and get more: in some way to go on, and in
  /// every way. Both are sorted.
  std::vector<std::string> possible_goals;
  std::vector<std::string> certain_goals;
  /// What the agents have sent since the session was last asked anything.
  std::uint64_t messages = 0;
  std::uint64_t anti_messages = 0;
  /// The derivations that the filter has refused in that time.
  std::uint64_t rejected = 0;
};

/// A partial tree has appeared, or is withdrawn. One that an edit moves is withdrawn and appears.
struct TreeEvent {
  bool appeared;
  std::string_view symbol;
  std::size_t from;
  std::size_t to;
  Value value;
};

/// Is called on the parser's threads, one call at a time for a session. It must not use a session
/// or a parser. If it throws, the sentence fails.
using Observer = std::function<void(const TreeEvent&)>;

/// A call of the `Session` member of the same name, as a value.
struct SessionEdit {
  enum class Kind { push, pop, put, erase, insert, remove, reset, edit };

  Kind kind = Kind::push;
  std::string word = {};  ///< for `edit`, the text
  std::size_t at = 0;     ///< for `edit`, the start
  std::size_t end = 0;
};

/// What a session is asked for, beside its status, count, next words and goals.
struct Question {
  /// As an offset, the end of the text or of the words.
  static constexpr std::size_t end = SIZE_MAX;

  bool forest = false;
  /// The fewest partial trees that cover the words.
  bool pieces = false;
  /// The result's words and error, which the two above include. They take a copy of all words.
  /// A text's errors come without this.
  bool error = false;
  /// Up to so many trees in brackets that have all words and still lack some, if the engine builds
  /// them.
  std::size_t incomplete_trees = 0;
  /// Whether an edit that comes before the answer goes ahead, and makes it a `CancelledError`.
  bool skippable = false;
  /// Cancels the calls on the result, such as building its trees. The session is not affected.
  std::stop_token stop = {};
  /// Offsets for `Result::completion` and `Result::path`, as the `Session` members take them.
  std::optional<std::size_t> complete = {};
  std::optional<std::size_t> path = {};
  /// For `Result::recognition` and `Result::deviations`, as the `Session` members find them.
  std::optional<GoalQuestion> recognition = {};
  bool deviations = false;
  bool refusals = false;  ///< for `Result::refusals`
};

/// A sentence that is parsed while it is edited. For one thread at a time.
///
/// It holds either words or a text, as its first edit since `reset` decides. A text is cut into
/// words at the next question, on the caller's thread, and only near the edits. If that goes past a
/// limit, the question throws at once, and the edits since the last one are taken back.
///
/// An edit returns at once, and parsing goes on behind it. A bad edit throws `Error`, and changes
/// nothing. `state`, `forest`, `trees` and `pieces` wait until the work is done.
///
/// If that work goes past a limit, the next question fails with the `LimitError`, and the session
/// goes back to its words at the last question that was answered. That also takes back the edits
/// that were made before the failure was fetched, and the questions among them fail too.
class Session {
 public:
  Session(Session&&) noexcept;
  Session& operator=(Session&&) noexcept;
  ~Session();

  void push(std::string_view word);
  /// Takes the last word back.
  void pop();
  /// Sets a position, counted from 0, in any order. Positions that were skipped are gaps.
  void put(std::size_t at, std::string_view word);
  /// Empties a position, leaving a gap unless it is the last.
  void erase(std::size_t at);
  /// Like `put` and `erase`, but later words move.
  void insert(std::size_t at, std::string_view word);
  void remove(std::size_t at);
  /// Forgets all words, and frees the memory that they took. The observer is not called.
  void reset();
  void apply(const SessionEdit& edit);
  /// Makes the sentence `words`, and leaves alone those that it already begins and ends with.
  void assign(const std::vector<std::string>& words);

  /// How a text is cut into words; by default, as the grammar says. Throws `Error` if it holds one.
  void set_tokens(Tokens way);
  /// Replaces the bytes from `start` up to `end` of the text, which is UTF-8 and at first empty.
  void edit(std::size_t start, std::size_t end, std::string_view text);
  bool holds_text() const;
  /// It lasts until the next call of any member.
  std::string_view text();

  State state();
  std::vector<ParseError> errors();
  /// The offsets of these two are bytes of a text, or else positions of words.
  Completion complete(std::size_t at = Question::end);
  /// The nodes of the first tree that are over `at`, from the root down. For a text with errors,
  /// that is the tree of `Query::recover`.
  std::vector<PathNode> path(std::size_t at);
  Forest forest();
  std::vector<Tree> trees(std::size_t most = 10) { return forest().trees(most); }
  /// The fewest partial trees that cover the words. A word that is in none stands for itself.
  std::vector<Tree> pieces();
  /// These two are about the words before the first gap, and work on the caller's thread. They
  /// throw as `Parser::align` does.
  Recognition recognise(const GoalQuestion& question = {});
  Deviations deviations();
  /// What the filter takes from those words' parses, by place: the first 100 rejected derivations
  /// that have no other below them. It parses the words again, on the caller's thread.
  std::vector<Refusal> refusals();
  /// Waits for no parser. The answer is about the edits so far, and later edits wait for it.
  /// Dropping or resetting the session before that makes it a `CancelledError`.
  [[nodiscard]] Task ask(const Question& question = {});

 private:
  friend class Parser;
  struct Data;
  explicit Session(std::unique_ptr<Data> data);
  std::unique_ptr<Data> data_;
};

}  // namespace troupe
