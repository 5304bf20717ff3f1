// A sentence that is being edited, with an actor of its own that drives its strategy.
//
// Edits return at once, and reach the strategy even while it works on earlier ones. A question is
// answered when the work of the edits before it is done; the edits after it wait for that.

#pragma once

#include <future>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "runtime/engine.hpp"
#include "troupe/status.hpp"

namespace troupe::detail {

struct Question {
  bool forest = false;
  bool pieces = false;
  /// If an edit comes before the answer is ready, it goes ahead, and the promise is broken.
  bool yields = false;
};

struct Snapshot {
  std::size_t length = 0;
  Status status = Status::dead;
  std::string count;
  Prospect prospect;  ///< `next` is empty unless all words before the first gap are viable
  Traffic traffic;    ///< since the last snapshot
  Forest forest;
  std::vector<Piece> pieces;
};

/// For one thread at a time. An edit that throws `Error` has changed nothing.
class LiveSentence {
 public:
  /// `watcher` may be empty. It is called on the engine's threads, one call at a time.
  explicit LiveSentence(Engine& engine, TreeWatcher watcher = {});
  LiveSentence(const LiveSentence&) = delete;
  LiveSentence& operator=(const LiveSentence&) = delete;
  ~LiveSentence();

  /// Empty for a gap. The last is never one.
  const std::vector<std::string>& words() const { return words_; }

  void push(std::string_view word) { put(words_.size(), word); }
  void pop();
  void put(std::size_t at, std::string_view word);
  void erase(std::size_t at);
  void insert(std::size_t at, std::string_view word);
  void remove(std::size_t at);
  /// Makes the sentence `words`, leaving alone those that it already begins and ends with.
  void assign(const std::vector<std::string>& words);

  /// If the sentence has failed, the future throws why. The next edit then parses it afresh.
  std::future<Snapshot> ask(Question question = {});

 private:
  struct Edit {
    enum class Kind { insert, replace, remove } kind;
    std::size_t at;
    Token token;
  };

  struct Asked {
    Question question;
    std::promise<Snapshot> answer;
  };

  class Driver;

  std::string checked_word(std::string_view word) const;
  void check_position(std::size_t at) const;
  void post(std::variant<Edit, Asked> request);

  Engine& engine_;
  std::vector<std::string> words_;
  std::unique_ptr<Driver> driver_;
};

/// Waits for an answer, spinning first: most take less time than waking a thread does.
/// Returns whether it came within `patience`.
bool wait_for(const std::future<Snapshot>& answer, std::chrono::milliseconds patience);

}  // namespace troupe::detail
