// The CAF actor system with its worker threads, and `TaskActor`, which advances a non-blocking
// state machine on those threads.

#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

#include "base/concurrency/waker.hpp"
#include "base/limits/budget.hpp"

namespace caf {
class actor_system;
class actor_system_config;
}  // namespace caf

namespace troupe::detail {

/// The cores that this process may use, which in a container can be few of the machine's.
std::size_t usable_cores();

/// Must outlive its task actors, and not be destroyed on one of its own threads.
class ActorRuntime {
 public:
  /// Scoped access to the actor system. A thread that spawns keeps hold of CAF's logger, which
  /// would hang the system's end on another thread, and crash it at exit. This lets go of it.
  class SystemAccess {
   public:
    explicit SystemAccess(caf::actor_system& system) : system_(system) {}
    SystemAccess(const SystemAccess&) = delete;
    SystemAccess& operator=(const SystemAccess&) = delete;
    ~SystemAccess();

    caf::actor_system& operator*() const { return system_; }
    caf::actor_system* operator->() const { return &system_; }

   private:
    caf::actor_system& system_;
  };

  /// 0 threads means one for each core. `extend` may add modules to the actor system.
  explicit ActorRuntime(std::size_t threads,
                        const std::function<void(caf::actor_system_config&)>& extend = {});
  ActorRuntime(const ActorRuntime&) = delete;
  ActorRuntime& operator=(const ActorRuntime&) = delete;
  ~ActorRuntime();

  std::size_t threads() const { return threads_; }
  /// How many of them have nothing to do at this moment.
  std::size_t idle_workers() const;
  SystemAccess system();

  /// Has a worker call `work`, which must not throw.
  void post(std::function<void()> work);
  /// Whether this thread is a worker of any runtime.
  static bool on_worker();

  /// The account that all its parsers with this memory limit share; null for 0.
  std::shared_ptr<MemoryAccount> memory_limit(std::size_t bytes);

  void count_actor() { ++actors_; }
  /// How many actors were spawned so far.
  std::size_t actors() const { return actors_; }

 private:
  friend class TaskActor;
  struct System;

  std::size_t threads_;
  std::unique_ptr<System> system_;
  std::atomic<std::size_t> actors_ = 0;
  std::mutex mutex_;  // for the next
  std::map<std::size_t, std::weak_ptr<MemoryAccount>> memory_limits_;
};

/// An actor that calls `turn` whenever it is woken, and again for as long as that says `busy`.
class TaskActor {
 public:
  /// Whether it also gets a turn now and then while it is `waiting`.
  enum class Alarm { off, on };
  /// An actor that watches these limits needs turns while others do its work.
  static Alarm alarm_for(const Budget::Limits& limits) {
    return limits.any() ? Alarm::on : Alarm::off;
  }

  /// `turn` must not throw.
  TaskActor(ActorRuntime& runtime, std::function<Progress()> turn, Alarm alarm = Alarm::off);
  TaskActor(const TaskActor&) = delete;
  TaskActor& operator=(const TaskActor&) = delete;
  ~TaskActor();

  void wake() const;
  Waker waker() const;
  /// From now on `check_budget` throws `CancelledError` in its turns.
  void interrupt() const;
  /// Interrupts a turn that is running on another thread, and waits for it. No other will follow.
  void stop();
  /// A turn that fails after this is true must not report that.
  bool stopped() const;

 private:
  struct State;
  struct Handle;

  std::unique_ptr<Handle> handle_;
};

}  // namespace troupe::detail
