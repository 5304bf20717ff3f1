// One sentence after another on one strategy, each within the engine's limits.
#pragma once

#include <memory>
#include <span>
#include <utility>

#include "base/concurrency/waker.hpp"
#include "forest/queries/counter.hpp"
#include "runtime/tasks/batch.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

class Attempt {
 public:
  /// `engine` must outlive it. `wake` wakes the host that calls `advance`.
  Attempt(Engine& engine, Waker wake) : engine_(engine) { move_to(std::move(wake)); }

  /// Between sentences: another host will call `advance`.
  void move_to(Waker wake) { waker_.connect(std::move(wake)); }

  /// What is parsed must last until the attempt is done. A graph's outcome has no count or status.
  void begin(std::span<const Token> sentence, const Demand& demand,
             const WordGraph* graph = nullptr);
  bool begun() const { return begun_; }
  /// Fills `outcome` when it says `done`. If it throws, the sentence is abandoned.
  Progress advance(Outcome& outcome);
  /// Frees what the sentence has built, which may be all the memory there is.
  void abandon();

 private:
  void conclude(Outcome& outcome);

  Engine& engine_;
  WakerSwitch waker_;
  std::unique_ptr<Strategy> strategy_;
  Counter counter_;
  Budget budget_;
  std::span<const Token> sentence_;
  Demand demand_;
  const WordGraph* graph_ = nullptr;
  bool begun_ = false;
  bool running_ = false;  // whether the strategy has the sentence
};

}  // namespace troupe::detail
