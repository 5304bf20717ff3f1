#include "runtime/actors/shard_actors.hpp"

#include <numeric>

namespace troupe::detail {

class ShardActors::Actor {
 public:
  Actor(ActorRuntime& runtime, const network::Wiring& trie, ShardActors& all)
      : shard(trie, network::lanes::widths().front()),
        all_(all),
        actor_(runtime, [this] { return turn(); }) {}

  TaskActor& task_actor() { return actor_; }

  void put(network::SharedMessage message) {
    if (inbox_.put(std::move(message))) actor_.wake();
  }

  void run(std::function<void(network::Shard&)> task) {
    {
      const std::lock_guard guard(mutex_);
      tasks_.push_back(std::move(task));
    }
    actor_.wake();
  }

  network::Shard shard;

 private:
  Progress turn() {
    if (failed_) return Progress::done;
    try {
      const MemoryScope scope(all_.account());
      inbox_.deliver_to(shard);
      const Progress progress = shard.advance();
      check_budget();
      if (progress != Progress::done) return progress;
      std::unique_lock guard(mutex_);
      const auto tasks = std::exchange(tasks_, {});
      guard.unlock();
      for (const auto& task : tasks) task(shard);
    } catch (...) {
      failed_ = true;
      if (!actor_.stopped()) all_.send(0, network::failure_message(std::current_exception()));
    }
    return Progress::done;
  }

  ShardActors& all_;
  bool failed_ = false;
  network::ShardInbox inbox_;
  std::mutex mutex_;  // for `tasks_`
  std::vector<std::function<void(network::Shard&)>> tasks_;
  TaskActor actor_;
};

ShardActors::ShardActors(ActorRuntime& runtime, const network::Wiring& trie,
                         const std::shared_ptr<const network::ShardPlan>& plan,
                         std::span<const std::size_t> own, network::ShardTransport& others,
                         std::shared_ptr<MemoryAccount> account)
    : account_(std::move(account)), others_(others) {
  const MemoryScope scope(account_.get());
  for (const std::size_t index : own) {
    auto& actor = actors_[index] = std::make_unique<Actor>(runtime, trie, *this);
    actor->shard.begin(plan, index, this);
  }
  for (const auto& entry : actors_) entry.second->task_actor().wake();
}

ShardActors::~ShardActors() {
  for (const auto& entry : actors_) entry.second->task_actor().stop();
  const MemoryScope scope(account_.get());
  actors_.clear();
}

void ShardActors::send(std::size_t shard, network::SharedMessage message) {
  if (const auto found = actors_.find(shard); found != actors_.end()) {
    found->second->put(std::move(message));
  } else {
    others_.send(shard, std::move(message));
  }
}

void ShardActors::run(std::size_t shard, std::function<void(network::Shard&)> task) {
  actors_.at(shard)->run(std::move(task));
}

network::DerivationFinder& ShardActors::finder(std::size_t shard) {
  return actors_.at(shard)->shard.reader();
}

namespace {

class ThreadGroup final : public network::ShardGroup {
 public:
  ThreadGroup(ActorRuntime& runtime, const network::Wiring& trie,
              const std::shared_ptr<const network::ShardPlan>& plan, Waker wake)
      : wake_(std::move(wake)), actors_(runtime, trie, plan, later_shards(*plan), *this) {}

  void send(std::size_t shard, network::SharedMessage message) override {
    if (shard > 0) {
      actors_.send(shard, std::move(message));
    } else if (inbox_.put(std::move(message))) {
      wake_();
    }
  }

  void deliver_to(network::Shard& first) override { inbox_.deliver_to(first); }
  network::DerivationFinder& finder(std::size_t shard) override { return actors_.finder(shard); }

 private:
  static std::vector<std::size_t> later_shards(const network::ShardPlan& plan) {
    std::vector<std::size_t> shards(plan.size() - 1);
    std::iota(shards.begin(), shards.end(), 1);
    return shards;
  }

  Waker wake_;
  network::ShardInbox inbox_;
  ShardActors actors_;
};

class ThreadShards final : public network::ShardProvider {
 public:
  ThreadShards(ActorRuntime& runtime, const network::Wiring& trie)
      : runtime_(runtime), trie_(trie) {}

  std::size_t offer(std::size_t length, bool heavy) override {
    return heavy ? std::min(1 + runtime_.idle_workers(), useful_shards(length)) : 1;
  }

  std::unique_ptr<network::ShardGroup> start(std::shared_ptr<const network::ShardPlan> plan,
                                             Waker wake) override {
    return std::make_unique<ThreadGroup>(runtime_, trie_, plan, std::move(wake));
  }

 private:
  ActorRuntime& runtime_;
  const network::Wiring& trie_;
};

}  // namespace

std::shared_ptr<network::ShardProvider> make_thread_shards(ActorRuntime& runtime,
                                                           const network::Wiring& trie) {
  return std::make_shared<ThreadShards>(runtime, trie);
}

}  // namespace troupe::detail
