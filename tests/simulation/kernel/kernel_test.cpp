// The kernel, on models that have nothing to do with parsing.

#include <doctest/doctest.h>

#include "runtime/actors/actor_executor.hpp"
#include "simulation/kernel/kernel.hpp"
#include "tests/support/phold.hpp"
#include "tests/support/random_executor.hpp"

using namespace troupe::testing;
using kernel::Scheduler;
using kernel::Time;

namespace {

/// One process that counts down: an event with a number above 0 sends the next lower one.
struct Countdown {
  using Payload = int;
  using Event = kernel::Event<int>;
  struct Trace {};

  static std::size_t processes() { return 1; }

  template <class Send>
  void forward(const Event& event, Trace& /*trace*/, Send send) {
    most_uncommitted = std::max(most_uncommitted, ++uncommitted);
    if (event.payload == throws_at) throw std::runtime_error("thrown");
    if (event.payload == 0) return;
    send(Event{event.time + step, event.rank + drift, 0, peer, false, event.payload - 1});
    drift += forgetful ? 1 : 0;
  }

  void reverse(const Event& event, const Trace& /*trace*/) {
    --uncommitted;
    undone.push_back(event.time);
  }

  bool commit(const Event& event, const Trace& /*trace*/) {
    --uncommitted;
    committed.push_back(event.time);
    return event.payload != halts_at;
  }

  std::uint16_t peer = 0;
  Time step = 1;
  int throws_at = -1;
  int halts_at = -1;
  bool forgetful = false;
  std::uint64_t drift = 0;
  int uncommitted = 0;
  int most_uncommitted = 0;
  std::vector<Time> committed;
  std::vector<Time> undone;
};

/// Lets partition 1 go as far as it can before partition 0 has its first turn.
class UnfairCrew final : public kernel::Executor {
 public:
  std::size_t size() const override { return 2; }
  bool parallel() const override { return false; }
  void wake(std::size_t /*partition*/) override {}
  void run(std::size_t /*partitions*/,
           const std::function<kernel::Turn(std::size_t)>& turn) override {
    while (turn(1) == kernel::Turn::busy) {
    }
    RandomExecutor(2, 1).run(2, [&](std::size_t partition) {
      return turn(partition) == kernel::Turn::done ? kernel::Turn::done : kernel::Turn::busy;
    });
  }
};

struct Pair {
  explicit Pair(kernel::Schedule schedule) : kernel(models, schedule, executor) {}

  Countdown zero{.peer = 1};
  Countdown one{.peer = 0};
  std::array<Countdown*, 2> models{&zero, &one};
  UnfairCrew executor;
  kernel::Kernel<Countdown> kernel;
};

}  // namespace

TEST_CASE("a straggler rolls a process back, and only what came after it") {
  Pair pair({Scheduler::timewarp, 100});
  pair.kernel.inject({4, 0, 0, 0, false, 1});
  for (const Time time : {3U, 10U, 20U})
    pair.kernel.inject({time, 1, 0, 1, false, time == 10 ? 1 : 0});
  const kernel::KernelStats kernel_stats = pair.kernel.run();
  CHECK(pair.one.undone == std::vector<Time>{20, 10});
  CHECK(pair.one.committed == std::vector<Time>{3, 5, 10, 20});
  CHECK(pair.zero.committed == std::vector<Time>{4, 11});
  CHECK(kernel_stats.committed == 6);
  CHECK(kernel_stats.anti_messages == 1);
}

TEST_CASE("optimism is bounded in time and in room, and fossils are collected") {
  for (const auto& [window, most] : {std::pair<Time, int>{50, 50}, {1'000'000, 1 << 13}}) {
    Pair pair({Scheduler::timewarp, window});
    pair.one.peer = 1;
    pair.kernel.inject({0, 0, 0, 0, false, 0});
    pair.kernel.inject({0, 1, 0, 1, false, 100'000});
    CHECK(pair.kernel.run().committed == 100'002);
    CHECK(pair.one.most_uncommitted == most);
  }
}

TEST_CASE("a run stops at its end and goes on, or is ended by its model") {
  for (const Scheduler scheduler : {Scheduler::timewarp, Scheduler::sequential}) {
    Pair pair({scheduler});
    pair.one.halts_at = 4;
    pair.kernel.inject({0, 0, 0, 0, false, 9});
    CHECK(pair.kernel.run(3).committed == 3);
    pair.kernel.run();
    CHECK(pair.one.committed == std::vector<Time>{1, 3, 5});

    Pair throwing({scheduler});
    throwing.one.throws_at = 4;
    throwing.kernel.inject({0, 0, 0, 0, false, 9});
    CHECK_THROWS_WITH(throwing.kernel.run(), "thrown");
  }
}

TEST_CASE("a faulty model is found out") {
  Pair forgetful({Scheduler::rollback_check});
  forgetful.zero.forgetful = true;
  forgetful.kernel.inject({0, 0, 0, 0, false, 1});
  CHECK_THROWS_WITH(forgetful.kernel.run(), "an event had other effects after it was undone");

  Pair instant({Scheduler::timewarp});
  instant.zero.step = 0;
  instant.kernel.inject({0, 0, 0, 0, false, 1});
  CHECK_THROWS_WITH(instant.kernel.run(), "an event must come later than its cause");
}

TEST_CASE("PHOLD commits the same events under every scheduler and executor") {
  ActorRuntime runtime(3);
  ActorExecutor actors(runtime);
  kernel::KernelStats optimistic;
  for (unsigned seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const auto below = [&](std::size_t bound) {
      return static_cast<std::uint32_t>(random.below(bound));
    };
    const simulation::Phold phold{1 + below(60),   1 + below(4), below(101),
                                  below(20) * 1.0, 300,          seed};
    RandomExecutor executor(1 + random.below(5), seed);
    const auto expected = phold.run({Scheduler::sequential}, executor);
    const auto agrees = [&](const simulation::Phold::Result& found) {
      CHECK(found.digest == expected.digest);
      CHECK(found.kernel_stats.committed == expected.kernel_stats.committed);
      return found.kernel_stats;
    };
    CHECK(agrees(phold.run({Scheduler::rollback_check}, executor)).rolled_back ==
          expected.kernel_stats.committed);
    optimistic += agrees(phold.run({Scheduler::timewarp, random.below(40)}, executor));
    agrees(phold.run({Scheduler::timewarp, random.below(40)}, actors));

    simulation::Phold other = phold;
    ++other.seed;
    CHECK(other.run({Scheduler::sequential}, executor).digest != expected.digest);
  }
  CHECK(optimistic.rollbacks > 1000);
  CHECK(optimistic.anti_messages > 1000);
}
