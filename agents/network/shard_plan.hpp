// The plan that divides one sentence into shards, by the start positions of its items.
//
// A shard has neighbouring starts. Its items are built of its own left parts and of trees that
// start no earlier, so trees flow only towards the first shard, and the shards form a pipeline.
// Early starts have the most spans, so the first shards get the fewest.

#pragma once

#include <vector>

#include "agents/network/chart.hpp"

namespace troupe::detail::network {

class ShardObserver;

struct ShardPlan {
  std::size_t size() const { return firsts.size(); }
  Range starts(std::size_t shard) const {
    return {firsts[shard],
            shard + 1 < size() ? firsts[shard + 1] : static_cast<std::uint32_t>(tokens.size())};
  }
  std::size_t shard_of(std::uint32_t start) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(firsts, start) - firsts.begin()) - 1;
  }

  /// The second shard has the most work for each start, so its first block is a full one.
  StartBlocks blocks() const { return StartBlocks(block, size() > 1 ? firsts[1] : 0); }

  std::vector<Token> tokens;
  std::vector<std::uint32_t> firsts{0};  ///< each shard's first start, rising
  bool pruned = true;
  std::uint32_t block = widest_block;
  ShardObserver* observer = nullptr;  ///< only in this process
};

/// The first starts of up to `shards` shards that have about equal work in a dense chart.
std::vector<std::uint32_t> divide_starts(std::uint32_t length, std::size_t shards,
                                         std::uint32_t block);

}  // namespace troupe::detail::network
