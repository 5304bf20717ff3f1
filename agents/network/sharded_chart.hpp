// A sentence's chart across all shards. It owns the first shard, and forwards reads to the others.

#pragma once

#include <functional>
#include <future>
#include <thread>

#include "agents/network/shard_provider.hpp"

namespace troupe::detail::network {

/// For one thread at a time.
class ShardedChart final : public DerivationFinder {
 public:
  /// The references must outlive it.
  ShardedChart(const Wiring& trie, const lanes::VectorWidth& width, Waker wake,
               ShardObserver* observer)
      : first_(trie, width), wake_(std::move(wake)), observer_(observer) {}
  ~ShardedChart() override { end(); }

  /// Starts a sentence in one shard.
  void begin(std::span<const Token> tokens, bool pruned, std::uint32_t block);
  /// Begins it again in up to `shards` shards, of which `provider` runs all but the first.
  void split_into_shards(ShardProvider& provider, std::size_t shards);
  void end();

  const ShardPlan& plan() const { return *plan_; }
  bool is_sharded() const { return group_ != nullptr; }
  Shard& first() { return first_; }
  /// Gives the first shard its messages.
  void receive() {
    if (group_) group_->deliver_to(first_);
  }

  /// Runs `work`, which may call `find`. To be called again until it is `done`.
  Progress read(const std::function<void()>& work);
  double find(const ItemName& item, double limit,
              std::vector<ChartDerivation>& derivations) override;

 private:
  Shard first_;
  Waker wake_;
  ShardObserver* observer_;
  std::shared_ptr<const ShardPlan> plan_;
  std::unique_ptr<ShardGroup> group_;
  // Reading from other nodes waits, so it has a thread of its own.
  std::future<void> reading_;
  std::jthread reader_;
};

}  // namespace troupe::detail::network
