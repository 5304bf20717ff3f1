// Many sentences in flight at once, their outcomes in input order, within bounded memory.
//
// Each lane is an actor with one strategy, and takes the next sentence when it is free.

#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "runtime/engine.hpp"
#include "troupe/status.hpp"

namespace troupe::detail {

struct Outcome {
  Status status = Status::dead;
  std::string count = "0";
  Forest forest;      ///< empty unless forests are kept
  Prospect prospect;  ///< unless complete
  Traffic traffic;
  std::exception_ptr failure;  ///< if set, the rest means nothing
};

/// For one thread to use.
class Batch {
 public:
  Batch(Engine& engine, bool keep_forests);
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;
  /// Abandons the sentences that are left.
  ~Batch();

  /// Whether outcomes should be taken before more is submitted.
  bool full() const;
  bool empty() const { return submitted_ == 0; }
  void submit(std::vector<Token> sentence);

  /// The finished outcomes that are next in order. To save the workers from waking this thread for
  /// each, it waits up to `patience` for half of the sentences.
  std::vector<Outcome> take(std::chrono::milliseconds patience);

 private:
  struct Job {
    std::vector<Token> sentence;
    Outcome outcome;
    bool finished = false;
  };

  class Lane;

  Job* exchange(Lane& lane, Job* finished);
  bool may_start() const;
  bool worth_taking() const;
  void staff(std::unique_lock<std::mutex>& guard);

  Engine& engine_;
  const bool keep_forests_;
  std::size_t submitted_ = 0;  // and not yet taken
  std::size_t submitted_words_ = 0;
  std::vector<std::unique_ptr<Lane>> lanes_;

  std::mutex mutex_;  // for the rest
  std::condition_variable progress_;
  std::deque<Job> jobs_;
  std::size_t started_ = 0;   // leading jobs that a lane has taken
  std::size_t finished_ = 0;  // leading jobs that are finished
  std::size_t running_ = 0;
  std::size_t running_spans_ = 0;  // the squares of their lengths
  std::size_t held_ = 0;           // the weight of the forests that wait to be taken
  std::vector<Lane*> idle_;
};

}  // namespace troupe::detail
