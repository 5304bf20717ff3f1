// A shard provider that spreads every sentence over shards on one thread, and delivers their
// messages in a seeded random order.

#pragma once

#include "agents/network/shard_provider.hpp"
#include "tests/support/grammars.hpp"

namespace troupe::testing {

class RandomShards final : public network::ShardProvider {
 public:
  /// `trie` must outlive it. A null `width` is the widest.
  RandomShards(const network::Wiring& trie, std::size_t shards, unsigned seed,
               const network::lanes::VectorWidth* width = nullptr)
      : trie_(trie), shards_(shards), random_(seed), width_(width) {}

  std::size_t offer(std::size_t length, bool /*heavy*/) override {
    return std::min(shards_, length);
  }
  /// The later shards work a little whenever the first looks for its messages.
  std::unique_ptr<network::ShardGroup> start(std::shared_ptr<const network::ShardPlan> plan,
                                             Waker wake) override;

 private:
  class Group;

  const network::Wiring& trie_;
  std::size_t shards_;
  Random random_;
  const network::lanes::VectorWidth* width_;
};

}  // namespace troupe::testing
