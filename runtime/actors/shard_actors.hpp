// Runs the shards of a sentence (ranges of its start positions) as actors in this process. Each
// actor owns its shard's chart.

#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>

#include "agents/network/shard_provider.hpp"
#include "base/limits/budget.hpp"
#include "runtime/actors/runtime.hpp"

namespace troupe::detail {

/// Safe to share between threads. It must not be dropped by one of its own actors.
class ShardActors final : public network::ShardTransport {
 public:
  /// Messages for shards that are not `own` go to `others`. The references must outlive it.
  ShardActors(ActorRuntime& runtime, const network::Wiring& trie,
              const std::shared_ptr<const network::ShardPlan>& plan,
              std::span<const std::size_t> own, network::ShardTransport& others,
              std::shared_ptr<MemoryAccount> account = shared_account());
  ~ShardActors() override;

  bool has(std::size_t shard) const { return actors_.contains(shard); }
  /// What the shards' memory is charged to; may be null.
  MemoryAccount* account() const { return account_.get(); }

  void send(std::size_t shard, network::SharedMessage message) override;
  /// Has a shard's actor call `task` in its turn, when it has nothing else to do.
  void run(std::size_t shard, std::function<void(network::Shard&)> task);
  /// For a shard that has nothing to do, and gets nothing meanwhile.
  network::DerivationFinder& finder(std::size_t shard);

 private:
  class Actor;

  std::shared_ptr<MemoryAccount> account_;
  network::ShardTransport& others_;
  std::map<std::size_t, std::unique_ptr<Actor>> actors_;
};

/// How many shards a sentence has use for, at most.
inline std::size_t useful_shards(std::size_t length) {
  return std::min(length / limits::shard_words, limits::shards);
}

/// Spreads a heavy sentence over the workers that are idle. `runtime` and `trie` must outlive it.
std::shared_ptr<network::ShardProvider> make_thread_shards(ActorRuntime& runtime,
                                                           const network::Wiring& trie);

}  // namespace troupe::detail
