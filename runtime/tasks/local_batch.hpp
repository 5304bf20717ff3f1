// A batch on this process's threads. Each lane is an actor with one strategy, and takes the next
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
  /// `notify` may be empty. It is called on any thread when outcomes are worth taking.
  LocalBatch(Engine& engine, const Demand& demand, Waker notify = {});
  ~LocalBatch() override;

  bool full() const override;
  bool empty() const override { return submitted_ == 0; }
  void submit(std::vector<Token> sentence) override { submit(Job{std::move(sentence)}); }
  /// `graph` must last until its outcome is taken, which has only a forest, traffic or a failure.
  void submit(const WordGraph& graph) { submit(Job{.graph = &graph}); }
  /// To save the workers from waking this thread for each, it waits for half of the sentences.
  std::vector<Outcome> take(std::chrono::milliseconds patience) override;

 private:
  struct Job {
    std::vector<Token> sentence;
    const WordGraph* graph = nullptr;
    Outcome outcome;
    bool finished = false;
    std::size_t start = 0;  // its number among those that started alone; else 0
    bool waits = false;     // to run again alone
  };

  class Lane;

  void submit(Job job);
  bool retry_alone(Lane& lane, Job& job);
  bool is_alone(const Lane& lane);
  Job* exchange(Lane& lane, Job* finished);
  bool may_start() const;
  bool worth_taking() const;
  void staff(std::unique_lock<std::mutex>& guard);

  Engine& engine_;
  const Demand demand_;
  const Waker notify_;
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
  std::size_t starts_ = 0;
  std::deque<Lane*> retrying_;
};

}  // namespace troupe::detail
