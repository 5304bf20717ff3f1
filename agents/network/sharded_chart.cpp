#include "agents/network/sharded_chart.hpp"

#include <chrono>

#include "base/limits/budget.hpp"

namespace troupe::detail::network {

void ShardedChart::begin(std::span<const Token> tokens, bool pruned, std::uint32_t block) {
  auto plan = std::make_shared<const ShardPlan>(
      ShardPlan{{tokens.begin(), tokens.end()}, {0}, pruned, block, observer_});
  end();
  plan_ = std::move(plan);
  first_.begin(plan_, 0, nullptr);
}

void ShardedChart::split_into_shards(ShardProvider& provider, std::size_t shards) {
  ShardPlan plan = *plan_;
  plan.firsts = divide_starts(first_.chart().length(), shards, plan.block);
  if (plan.size() < 2) return;
  plan_ = std::make_shared<const ShardPlan>(std::move(plan));
  group_ = provider.start(plan_, wake_);
  first_.begin(plan_, 0, group_.get());
}

void ShardedChart::end() {
  if (reader_.joinable()) {
    group_->cancel();
    reader_ = {};
  }
  group_.reset();
  first_.end();
}

Progress ShardedChart::read(const std::function<void()>& work) {
  if (group_ == nullptr || !group_->is_remote()) {
    work();
    return Progress::done;
  }
  if (!reader_.joinable()) {
    std::packaged_task<void()> task(work);
    reading_ = task.get_future();
    reader_ = std::jthread([task = std::move(task), wake = wake_,
                            account = shared_account()](const std::stop_token& stop) mutable {
      const Budget::Limits limits{.stop = stop};
      const Budget budget(limits);
      const Budget::Scope scope(budget, account.get());
      task();
      wake();
    });
  }
  if (reading_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
    return Progress::waiting;
  reader_.join();
  reading_.get();
  return Progress::done;
}

double ShardedChart::find(const ItemName& item, double limit,
                          std::vector<ChartDerivation>& derivations) {
  const std::size_t shard = item.from == item.to ? 0 : plan_->shard_of(raw(item.from));
  const std::size_t before = derivations.size();
  const double left_out =
      (shard == 0 ? first_.reader() : group_->finder(shard)).find(item, limit, derivations);
  if (observer_ != nullptr)
    observer_->note_reading(shard, item, std::span(derivations).subspan(before));
  return left_out;
}

}  // namespace troupe::detail::network
