#include "runtime/actors/runtime.hpp"

#include <sched.h>

#include <fmt/format.h>
#include <algorithm>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/logger.hpp>
#include <caf/send.hpp>
#include <future>
#include <mutex>
#include <thread>

#include "base/concurrency/blocked_signals.hpp"
#include "base/limits/limits.hpp"
#include "runtime/actors/scheduler.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

using Turn = caf::atom_constant<caf::atom("turn")>;
using Ring = caf::atom_constant<caf::atom("ring")>;

/// CAF hangs if it cannot start a thread, so where many are needed they are tried out first.
void check_room_for(std::size_t threads) {
  if (threads <= 4) return;
  constexpr std::size_t helpers = 4;  // CAF's own
  std::mutex gate;
  std::vector<std::jthread> trials;
  const std::lock_guard closed(gate);
  try {
    while (trials.size() < threads + helpers) {
      std::promise<std::unique_ptr<int>> started;
      auto allocated = started.get_future();
      // A thread's first allocation reserves address space for its heap.
      trials.emplace_back([&gate, started = std::move(started)]() mutable {
        started.set_value(std::unique_ptr<int>(new (std::nothrow) int));
        const std::lock_guard wait(gate);
      });
      allocated.wait();
    }
  } catch (const std::system_error& error) {
    throw LimitError("cannot start " + std::to_string(threads) + " threads (" + error.what() +
                     "); ask for fewer");
  }
}

caf::actor_system_config& configured(caf::actor_system_config& config, std::size_t threads,
                                     const std::function<void(caf::actor_system_config&)>& extend) {
  config.set("scheduler.max-threads", threads);
  // An actor that keeps itself busy lets the others in after this many messages.
  config.set("scheduler.max-throughput", 64);
  config.module_factories.emplace_back([](caf::actor_system& system) -> caf::actor_system::module* {
    return new caf::scheduler::coordinator<FairPolicy>(system);
  });
  if (extend) extend(config);
  return config;
}

/// Lets the other actors in after each message, since that is a whole stretch of work.
class YieldingActor final : public caf::event_based_actor {
 public:
  using caf::event_based_actor::event_based_actor;

  resume_result resume(caf::execution_unit* unit, std::size_t /*most_messages*/) override {
    return caf::event_based_actor::resume(unit, 1);
  }
};

/// Passes each alarm on to its actor, if that is still there. CAF's clock must not hold that actor
/// itself: an actor that ends sends the clock a request, and the clock's own thread would wait
/// forever for room in its queue.
class AlarmRelay final : public caf::event_based_actor {
 public:
  using caf::event_based_actor::event_based_actor;

  caf::behavior make_behavior() override {
    return {[this](Ring /*ring*/, const caf::actor_addr& address) {
      if (const auto actor = caf::actor_cast<caf::actor>(address)) send(actor, Ring::value);
    }};
  }
};

/// A function as a job for CAF's scheduler, which costs less than an actor.
class PostedWork final : public caf::ref_counted, public caf::resumable {
 public:
  explicit PostedWork(std::function<void()> work) : work_(std::move(work)) {}

  resume_result resume(caf::execution_unit* /*worker*/, std::size_t /*most*/) override {
    std::exchange(work_, {})();
    return resumable::done;
  }
  void intrusive_ptr_add_ref_impl() override { ref(); }
  void intrusive_ptr_release_impl() override { deref(); }

 private:
  std::function<void()> work_;
};

}  // namespace

std::size_t usable_cores() {
  cpu_set_t cores{};
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) {
    return std::max(std::thread::hardware_concurrency(), 1U);
  }
  return static_cast<std::size_t>(CPU_COUNT(&cores));
}

struct ActorRuntime::System {
  System(std::size_t threads, const std::function<void(caf::actor_system_config&)>& extend)
      : actors(configured(config, threads, extend)) {}

  caf::actor_system_config config;
  caf::actor_system actors;
  caf::actor alarm_relay = actors.spawn<AlarmRelay, caf::hidden + caf::lazy_init>();
};

ActorRuntime::ActorRuntime(std::size_t threads,
                           const std::function<void(caf::actor_system_config&)>& extend)
    : threads_(threads == 0 ? usable_cores() : threads) {
  if (threads > limits::threads) {
    throw LimitError(fmt::format("{} threads are past the limit of {}", threads, limits::threads));
  }
  const BlockedSignals blocked;
  check_room_for(threads_);
  system_ = std::make_unique<System>(threads_, extend);
  const SystemAccess starting(system_->actors);
}

ActorRuntime::~ActorRuntime() = default;

std::size_t ActorRuntime::idle_workers() const {
  auto& scheduler =
      dynamic_cast<caf::scheduler::coordinator<FairPolicy>&>(system_->actors.scheduler());
  return threads_ - scheduler.data().busy.load(std::memory_order_relaxed);
}

void ActorRuntime::post(std::function<void()> work) {
  // The scheduler takes over the job's one reference.
  system_->actors.scheduler().enqueue(new PostedWork(std::move(work)));
}

std::shared_ptr<MemoryAccount> ActorRuntime::memory_limit(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  const std::lock_guard guard(mutex_);
  std::erase_if(memory_limits_, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<MemoryAccount> account = memory_limits_[bytes].lock();
  if (account == nullptr) {
    memory_limits_[bytes] = account =
        std::make_shared<MemoryAccount>(nullptr, MemoryAccount::Kind::group, bytes);
  }
  return account;
}

bool ActorRuntime::on_worker() { return FairPolicy::is_worker; }

ActorRuntime::SystemAccess ActorRuntime::system() { return SystemAccess(system_->actors); }

ActorRuntime::SystemAccess::~SystemAccess() { caf::logger::set_current_actor_system(nullptr); }

struct TaskActor::State {
  explicit State(std::function<Progress()> work) : turn(std::move(work)) {}

  std::function<Progress()> turn;
  caf::actor alarm_relay;  // null without an alarm
  bool alarm_set = false;
  std::recursive_mutex running;  // a turn may stop its own actor
  std::atomic<bool> stopped = false;
  std::atomic<bool> interrupted = false;
  /// Whether a message is on its way. One serves any number of wakers.
  std::atomic<bool> due = false;
};

struct TaskActor::Handle {
  void wake() const {
    if (state->due.exchange(true)) return;
    const Unmetered unmetered;
    caf::anon_send(actor, Turn::value);
  }

  std::shared_ptr<State> state;
  caf::actor actor;
};

TaskActor::TaskActor(ActorRuntime& runtime, std::function<Progress()> turn, Alarm alarm) {
  const Unmetered unmetered;
  auto state = std::make_shared<State>(std::move(turn));
  if (alarm == Alarm::on) state->alarm_relay = runtime.system_->alarm_relay;
  // CAF dereferences a null pointer when it spawns a function without arguments.
  const auto behave = [](YieldingActor* self, const std::shared_ptr<State>& own) -> caf::behavior {
    return {[self, state = own](Turn /*turn*/) {
              const std::lock_guard guard(state->running);
              state->due.exchange(false);
              const InterruptScope scope(&state->interrupted);
              const Progress progress = state->stopped ? Progress::done : state->turn();
              if (progress == Progress::busy && !state->due.exchange(true))
                self->send(self, Turn::value);
              if (progress == Progress::waiting && state->alarm_relay != nullptr &&
                  !std::exchange(state->alarm_set, true)) {
                self->delayed_anon_send(state->alarm_relay, std::chrono::milliseconds(10),
                                        Ring::value, self->address());
              }
            },
            [self, state = own](Ring /*ring*/) {
              state->alarm_set = false;
              if (!state->due.exchange(true)) self->send(self, Turn::value);
            }};
  };
  caf::actor actor = runtime.system()->spawn<caf::hidden + caf::lazy_init>(behave, state);
  handle_ = std::make_unique<Handle>(Handle{std::move(state), std::move(actor)});
  runtime.count_actor();
}

TaskActor::~TaskActor() { stop(); }

void TaskActor::wake() const { handle_->wake(); }

Waker TaskActor::waker() const {
  return [handle = *handle_] { handle.wake(); };
}

void TaskActor::interrupt() const { handle_->state->interrupted = true; }
bool TaskActor::stopped() const { return handle_->state->stopped; }

void TaskActor::stop() {
  handle_->state->stopped = true;
  interrupt();
  const std::lock_guard guard(handle_->state->running);
}

}  // namespace troupe::detail
