// A sentence that is being edited, with an actor of its own that drives its strategy.
//
// Edits return at once, and reach the strategy even while it works on earlier ones. A question is
// answered when the work of the edits before it is done; the edits after it wait for that.

#pragma once

#include <future>
#include <memory>
#include <string>
#include <vector>

#include "agents/draft.hpp"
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

/// For one thread at a time.
class LiveSentence : public Draft {
 public:
  /// `watcher` may be empty. It is called on the engine's threads, one call at a time.
  explicit LiveSentence(Engine& engine, TreeWatcher watcher = {});
  LiveSentence(const LiveSentence&) = delete;
  LiveSentence& operator=(const LiveSentence&) = delete;
  ~LiveSentence();

  /// If the sentence has failed, the future throws why. The next edit then parses it afresh.
  std::future<Snapshot> ask(Question question = {});

 private:
  struct Asked {
    Question question;
    std::promise<Snapshot> answer;
  };

  class Driver;

  std::unique_ptr<Driver> driver_;
};

/// Waits for an answer, spinning first: most take less time than waking a thread does.
/// Returns whether it came within `patience`.
bool wait_for(const std::future<Snapshot>& answer, std::chrono::milliseconds patience);

}  // namespace troupe::detail
