#include "runtime/actors/actor_executor.hpp"

#include "base/limits/interrupt.hpp"

namespace troupe::detail {

ActorExecutor::PartitionActor::PartitionActor(ActorExecutor& executor, std::size_t partition)
    : actor(executor.runtime_,
            [this, &executor, partition] { return executor.give_turn(*this, partition); }) {}

void ActorExecutor::run(std::size_t partitions,
                        const std::function<kernel::Turn(std::size_t)>& turn) {
  while (actors_.size() < partitions) actors_.emplace_back(*this, actors_.size());
  std::unique_lock guard(mutex_);
  turn_ = &turn;
  budget_ = meter.budget;
  account_ = meter.account;
  interrupted_ = false;
  working_ = partitions;
  for (std::size_t i = 0; i < partitions; ++i) {
    actors_[i].at_work = true;
    wake(i);
  }
  while (!finished_.wait_for(guard, interrupt_interval, [&] { return working_ == 0; })) {
    guard.unlock();
    interrupted_ = is_interrupted();
    guard.lock();
  }
}

Progress ActorExecutor::give_turn(PartitionActor& entry, std::size_t partition) {
  // It may be woken once more after it is done.
  if (!entry.at_work) return Progress::done;
  const kernel::Turn turn = [&] {
    const InterruptScope interruptible(&interrupted_);
    if (budget_ == nullptr) return (*turn_)(partition);
    const Budget::Scope scope(*budget_, account_);
    return (*turn_)(partition);
  }();
  if (turn != kernel::Turn::done)
    return turn == kernel::Turn::busy ? Progress::busy : Progress::waiting;
  entry.at_work = false;
  const std::lock_guard guard(mutex_);
  if (--working_ == 0) finished_.notify_one();
  return Progress::done;
}

}  // namespace troupe::detail
