// A batch on this process's threads. Each worker is an actor with one parser, and takes the next
// sentence when it is free.
//
// A sentence's fate should not depend on its neighbours. One that is stopped for memory while
// others hold a good part of it is parsed again alone, and where sentences share the threads, each
// is charged only its share of the time.

#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <set>

#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

class LocalBatch final : public Batch {
 public:
  /// `notify` may be empty. It is called on any thread when results are worth taking.
  explicit LocalBatch(LocalBackend& backend, Waker notify = {});
  ~LocalBatch() override;

  bool full() const override;
  bool empty() const override { return submitted_ == 0; }
  bool announce_input() override;
  void submit(ParseInput input) override;
  /// To save the workers from waking this thread for each, it waits for half of the sentences.
  /// The results count toward the memory limit until the next call.
  std::vector<ParseResult> take(std::chrono::milliseconds patience) override;

 private:
  struct Job {
    std::size_t input_bytes() const { return input.text_bytes + heap_bytes(input.sentence); }

    ParseInput input;
    std::size_t number = 0;
    ParseResult result;
    bool finished = false;
    // `starts_` when it began, if it began alone; else 0. If the two are still equal at its end, it
    // has run alone.
    std::size_t start = 0;
    bool alone = false;  // whether it is running again, with nothing beside it
  };

  class Worker;

  Job* exchange(Worker& worker, Job* ended, bool may_fit_alone);
  void end(Job& job, bool may_fit_alone);
  Job* start_next();
  void postpone(Job& job);
  bool may_start() const;
  bool holds_too_much() const;
  bool worth_taking() const;
  void wake_worker(std::unique_lock<std::mutex>& guard);
  Budget::Seconds time_without_thread();
  void update_time_without_thread();
  void charge(std::size_t more, std::size_t less = 0);

  LocalBackend& backend_;
  const Waker notify_;
  const std::shared_ptr<MemoryAccount> account_;  // of inputs and results; may be null
  const std::size_t most_bytes_;                  // of the inputs, and again of the results
  const bool shares_time_;
  ParserPool parsers_;
  std::size_t submitted_ = 0;  // and not yet taken
  std::size_t submitted_words_ = 0;
  std::size_t submitted_bytes_ = 0;
  std::vector<std::unique_ptr<Worker>> workers_;

  std::mutex mutex_;  // for the rest
  std::condition_variable progress_;
  std::deque<Job> jobs_;
  std::size_t numbered_ = 0;
  std::size_t started_ = 0;   // leading jobs that a worker has taken
  std::size_t finished_ = 0;  // leading jobs that are finished
  std::size_t running_ = 0;
  std::size_t running_spans_ = 0;  // the squares of their lengths
  std::size_t held_ = 0;           // the size of the forests that wait to be taken
  std::size_t result_bytes_ = 0;   // of those, and of the ones that were taken last
  std::size_t taken_bytes_ = 0;
  // The `counted` of the results taken last; it is reset when the batch stops charging for them.
  std::shared_ptr<void> taken_;
  std::vector<Worker*> idle_;
  std::size_t starts_ = 0;  // of jobs, and of making inputs
  bool making_input_ = false;
  std::set<std::size_t> postponed_;        // the jobs that will run again alone
  bool exclusive_ = false;                 // whether one does
  Budget::Seconds time_without_thread_{};  // for a sentence that has been running all along
  Budget::Clock::time_point measured_until_;
};

}  // namespace troupe::detail
