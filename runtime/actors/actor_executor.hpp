// The executor that runs each partition of the simulation kernel as an actor.

#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "runtime/actors/runtime.hpp"
#include "simulation/kernel/executor.hpp"

namespace troupe::detail {

class ActorExecutor final : public kernel::Executor {
 public:
  /// `runtime` must outlive the executor.
  explicit ActorExecutor(ActorRuntime& runtime) : runtime_(runtime) {}

  /// Each partition keeps events for every other one, so their number is bounded.
  std::size_t size() const override { return std::min<std::size_t>(runtime_.threads(), 64); }
  bool parallel() const override { return parallel_; }
  void run(std::size_t partitions, const std::function<kernel::Turn(std::size_t)>& turn) override;
  void wake(std::size_t partition) override { actors_[partition].actor.wake(); }

 private:
  struct PartitionActor {
    PartitionActor(ActorExecutor& executor, std::size_t partition);

    std::atomic<bool> at_work = false;
    TaskActor actor;
  };

  Progress give_turn(PartitionActor& entry, std::size_t partition);

  ActorRuntime& runtime_;
  bool parallel_ = size() <= usable_cores();
  const std::function<kernel::Turn(std::size_t)>* turn_ = nullptr;
  // Those of the thread that has called `run`.
  const Budget* budget_ = nullptr;
  MemoryAccount* account_ = nullptr;
  std::atomic<bool> interrupted_ = false;
  std::mutex mutex_;  // for `working_`
  std::condition_variable finished_;
  std::size_t working_ = 0;
  std::deque<PartitionActor> actors_;
};

}  // namespace troupe::detail
