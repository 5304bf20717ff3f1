// A batch on this process's threads. Each worker is an actor with one parser, and takes the next
// sentence when it is free.

#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>

#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

class LocalBatch final : public Batch {
 public:
  /// `notify` may be empty. It is called on any thread when results are worth taking.
  LocalBatch(LocalBackend& backend, const Demand& demand, Waker notify = {});
  ~LocalBatch() override;

  bool full() const override;
  bool empty() const override { return submitted_ == 0; }
  void submit(std::vector<Token> sentence) override {
    submit(ParseInput{std::move(sentence), demand_});
  }
  /// The same with a demand of its own.
  void submit(ParseInput input);
  /// To save the workers from waking this thread for each, it waits for half of the sentences.
  std::vector<ParseResult> take(std::chrono::milliseconds patience) override;

 private:
  struct Job {
    ParseInput input;
    ParseResult result;
    bool finished = false;
    std::size_t start = 0;  // its number among those that started alone; else 0
    bool waits = false;     // to run again alone
  };

  class Worker;

  bool retry_alone(Worker& worker, Job& job);
  bool is_alone(const Worker& worker);
  Job* exchange(Worker& worker, Job* finished);
  bool may_start() const;
  bool worth_taking() const;
  void wake_worker(std::unique_lock<std::mutex>& guard);

  LocalBackend& backend_;
  const Demand demand_;
  const Waker notify_;
  ParserPool parsers_;
  std::size_t submitted_ = 0;  // and not yet taken
  std::size_t submitted_words_ = 0;
  std::vector<std::unique_ptr<Worker>> workers_;

  std::mutex mutex_;  // for the rest
  std::condition_variable progress_;
  std::deque<Job> jobs_;
  std::size_t started_ = 0;   // leading jobs that a worker has taken
  std::size_t finished_ = 0;  // leading jobs that are finished
  std::size_t running_ = 0;
  std::size_t running_spans_ = 0;  // the squares of their lengths
  std::size_t held_ = 0;           // the weight of the forests that wait to be taken
  std::vector<Worker*> idle_;
  std::size_t starts_ = 0;
  std::deque<Worker*> retrying_;
};

}  // namespace troupe::detail
