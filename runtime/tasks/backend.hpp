// The interface between the public `Parser` and the place where its tasks are done: this process's
// threads (`LocalBackend`) or the nodes of a cluster (`ClusterBackend`).

#pragma once

#include <memory>

#include "runtime/actors/runtime.hpp"
#include "runtime/tasks/batch.hpp"
#include "runtime/tasks/parse_task.hpp"
#include "runtime/tasks/session_task.hpp"

namespace troupe::detail {

/// Safe to share between threads. It must outlive what it makes.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = default;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  virtual const std::shared_ptr<ActorRuntime>& runtime() const = 0;
  /// For work in this process.
  virtual const Budget::Limits& limits() const = 0;
  /// `input` must outlive the task. `wake` wakes the actor that will advance it.
  virtual std::unique_ptr<ParseTask> make_task(const ParseInput& input, Waker wake) = 0;
  /// All its inputs must have `demand`.
  virtual std::unique_ptr<Batch> make_batch(const Demand& demand) = 0;
  /// Both functions may be empty. They are called on the runtime's threads, one call at a time:
  /// `answered` when a query's future is ready.
  virtual std::unique_ptr<SessionTask> make_session(TreeWatcher watcher, Waker answered,
                                                    const SessionShare& share) = 0;
};

}  // namespace troupe::detail
