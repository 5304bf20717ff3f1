#include "tests/support/random_shards.hpp"

#include <deque>

namespace troupe::testing {

class RandomShards::Group final : public network::ShardGroup {
 public:
  Group(RandomShards& provider, const std::shared_ptr<const network::ShardPlan>& plan)
      : provider_(provider) {
    const auto& width =
        provider.width_ == nullptr ? network::lanes::widths().front() : *provider.width_;
    for (std::size_t index = 1; index < plan->size(); ++index)
      later_.emplace_back(provider.trie_, width).begin(plan, index, this);
  }

  void send(std::size_t shard, network::SharedMessage message) override {
    pending_.emplace_back(shard, std::move(message));
  }

  void deliver_to(network::Shard& first) override {
    Random& random = provider_.random_;
    for (std::size_t turns = 1 + random.below(30); turns > 0; --turns) {
      if (pending_.empty() || random.chance(60)) {
        later_[random.below(later_.size())].step();
        continue;
      }
      std::swap(pending_[random.below(pending_.size())], pending_.back());
      auto [shard, message] = std::move(pending_.back());
      pending_.pop_back();
      (shard == 0 ? first : later_[shard - 1]).receive(std::move(message));
    }
  }

  network::DerivationFinder& finder(std::size_t shard) override {
    return later_[shard - 1].reader();
  }

 private:
  RandomShards& provider_;
  std::deque<network::Shard> later_;
  std::vector<std::pair<std::size_t, network::SharedMessage>> pending_;
};

std::unique_ptr<network::ShardGroup> RandomShards::start(
    std::shared_ptr<const network::ShardPlan> plan, Waker /*wake*/) {
  return std::make_unique<Group>(*this, plan);
}

}  // namespace troupe::testing
