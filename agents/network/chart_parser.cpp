#include "agents/network/chart_parser.hpp"

#include <chrono>
#include <cmath>
#include <condition_variable>

namespace troupe::detail::network {
namespace {

/// The storage of a chart with more items is not kept for the next sentence.
constexpr std::size_t kept_items = 1 << 20;

/// Lets a thread that is no worker sleep until it is woken, or has to check its budget.
class Signal {
 public:
  void raise() {
    const std::lock_guard guard(mutex_);
    raised_ = true;
    condition_.notify_one();
  }

  void wait() {
    std::unique_lock guard(mutex_);
    condition_.wait_for(guard, std::chrono::milliseconds(10),
                        [&] { return std::exchange(raised_, false); });
  }

 private:
  std::mutex mutex_;
  std::condition_variable condition_;
  bool raised_ = false;
};

}  // namespace

ChartParser::ChartParser(const SentenceContext& context, ChartOptions options)
    : wiring_(*context.wiring),
      pruned_(context.pruned),
      block_(context.block),
      options_(std::move(options)),
      chart_(wiring_.trie(), options_.width == nullptr ? lanes::widths().front() : *options_.width,
             waker_.waker(), options_.observer) {}

void ChartParser::begin(std::span<const Token> tokens, const Demand& demand) {
  chart_.begin(tokens, pruned_, block_);
  query_.clear();
  demand_ = demand;
  stage_ = Stage::filling;
  may_shard_ = stored_ = false;
  viable_prefix_ = {};
}

void ChartParser::parse(std::span<const Token> tokens, const Demand& demand) {
  begin(tokens, demand);
  // An unknown word stops the first shard early, but not the others.
  may_shard_ =
      options_.shards != nullptr && !demand.on_one_thread && std::ranges::all_of(tokens, is_word);
  if (may_shard_) consider_sharding(false);
}

void ChartParser::load_items(std::span<const Token> tokens,
                             std::span<const AgentMemory* const> memories, const Demand& demand) {
  begin(tokens, demand);
  loaded_ = items_by_column(wiring_, memories, tokens.size(), block_);
}

void ChartParser::release() {
  chart_.end();
  builder_.clear();
  if (chart_.first().chart().items.size() > kept_items) {
    chart_.first().recognizer().free_chart();
    builder_.free_storage();
  }
  loaded_.reset();
  answers_.reset();
}

Progress ChartParser::advance() {
  while (stage_ != Stage::done) {
    Progress progress = Progress::done;
    if (stage_ == Stage::filling) {
      progress = fill();
    } else if (stage_ == Stage::querying) {
      progress = query_.advance();
    } else {
      progress = chart_.read([this] {
        query_.open_forest();
        builder_.expand(SIZE_MAX);
      });
    }
    if (progress != Progress::done) return progress;
    if (stage_ == Stage::querying) {
      answers_ = query_.take();
      if (answers_->overflows) answers_.reset();
      stage_ = answers_ ? Stage::done : Stage::collecting;
    } else {
      stage_ = stage_ == Stage::filling ? after_filling() : Stage::done;
    }
  }
  return Progress::done;
}

Progress ChartParser::fill() {
  // A column may have millions of joins, so the clock decides when the caller gets its turn.
  constexpr std::uint64_t between_clock_checks = 4000;
  const auto until = std::chrono::steady_clock::now() + time_slice;
  Shard& shard = chart_.first();
  Recognizer& recognizer = shard.recognizer();
  chart_.receive();
  std::vector<BlockItem> items;
  for (std::uint64_t next_check = recognizer.work().messages + between_clock_checks;
       !shard.is_full();) {
    if (loaded_) {
      const auto column = (*loaded_)[id_at<Position>(shard.chart().filled())];
      items.assign(column.begin(), column.end());
      std::ranges::sort(items, std::greater(), &BlockItem::block);
      recognizer.load_column(items);
    } else if (shard.step() == Progress::waiting) {
      return Progress::waiting;
    } else if (!chart_.is_sharded() && chart_.plan().pruned && recognizer.is_dead()) {
      break;
    }
    if (recognizer.work().messages < next_check) continue;
    if (may_shard_ && proves_heavy()) consider_sharding(true);
    if (std::chrono::steady_clock::now() >= until) return Progress::busy;
    next_check = recognizer.work().messages + between_clock_checks;
  }
  return Progress::done;
}

/// Whether derivations outnumber items, so that lanes pay, and a forest would not be small. They
/// must also outnumber spans, which they do not in a long text whose ambiguities are all local.
bool ChartParser::is_dense(std::uint64_t least_derivations) const {
  const Recognizer::Work& work = chart_.first().recognizer().work();
  const std::uint64_t seen = chart_.first().chart().filled();
  return work.derivations >= least_derivations &&
         2 * work.derivations >= std::max(3 * work.items, seen * seen);
}

/// Enough of the sentence must be seen to trust that it goes on so, and little enough that the work
/// on later starts is cheap to repeat.
bool ChartParser::proves_heavy() const {
  constexpr double least_expected = 2e6;
  const double seen = chart_.first().chart().filled();
  const double length = chart_.first().chart().length();
  const auto derivations = static_cast<double>(chart_.first().recognizer().work().derivations);
  return 16 * seen >= length && 2 * seen <= length && is_dense(5000) &&
         derivations * std::pow(length / seen, 3) >= least_expected;
}

void ChartParser::consider_sharding(bool heavy) {
  const std::size_t shards = options_.shards->offer(chart_.plan().tokens.size(), heavy);
  if (shards < 2) return;
  may_shard_ = false;
  // If the total weight cannot be summed by a semiring pass, the first shard would fetch every
  // derivation from the others, so the sentence stays in one.
  if (demand_.total_weight && !wiring_.trie().span_order().sums_weights()) return;
  chart_.split_into_shards(*options_.shards, shards);
  if (chart_.is_sharded() && options_.reading != ChartOptions::Reading::deferred)
    query_.prepare(demand_);
}

ChartParser::Stage ChartParser::after_filling() {
  using enum ChartOptions::Reading;
  if (!std::exchange(loaded_, std::nullopt)) messages_ += chart_.first().messages();
  if (!chart_.first().reader().root().exists()) return after_failure();
  if (demand_.trees == Demand::Trees::forest) return Stage::collecting;

  const Chart& chart = chart_.first().chart();
  on_lanes_ = options_.reading == by_density ? chart_.is_sharded() || is_dense(20'000)
                                             : options_.reading == lanes;
  if (options_.reading == by_density && !on_lanes_) {
    query_.open_forest();
    // Nearly all items of a long sentence without ambiguity are in its forest.
    if (chart.length() > 10'000) builder_.reserve(chart.items.size(), chart.length());
    if (builder_.expand(20'000)) return Stage::done;
    // Each stored item takes a whole row, so lanes do not suit a long sentence with few dense
    // places.
    on_lanes_ = chart.items.size() < 100'000 ||
                chart_.first().recognizer().work().items > 4 * std::uint64_t{chart.items.size()};
  }
  on_lanes_ = on_lanes_ && chart.length() > 0;
  builder_.clear();
  stored_ = demand_.trees == Demand::Trees::later;
  if (stored_) return Stage::done;
  query_.begin(demand_, on_lanes_);
  return Stage::querying;
}

/// Only the exact predictions of a single shard tell how far a sentence is viable.
ChartParser::Stage ChartParser::after_failure() {
  if (chart_.is_sharded() || !chart_.plan().pruned) {
    may_shard_ = false;
    chart_.begin(chart_.plan().tokens, true, block_);
    return Stage::filling;
  }
  viable_prefix_ = chart_.first().recognizer().find_viable_prefix();
  return Stage::done;
}

Answers ChartParser::answer(const Demand& demand) {
  const std::lock_guard guard(mutex_);
  const auto signal = std::make_shared<Signal>();
  waker_.connect([signal] { signal->raise(); });
  if (failure_) std::rethrow_exception(failure_);
  query_.begin(demand, on_lanes_);
  try {
    for (Progress progress = Progress::busy; progress != Progress::done;) {
      progress = query_.advance();
      if (progress == Progress::waiting) signal->wait();
      check_budget();
    }
  } catch (...) {
    // A pass that is cut short leaves the shards unfit for more. Reading a tree changes nothing.
    if (!query_.is_reading()) failure_ = std::current_exception();
    builder_.clear();
    throw;
  }
  builder_.clear();
  return query_.take();
}

Forest ChartParser::whole_forest() {
  const std::lock_guard guard(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  query_.open_forest();
  builder_.expand(SIZE_MAX);
  Forest whole = builder_.forest().below(builder_.forest().roots);
  builder_.clear();
  return whole;
}

}  // namespace troupe::detail::network
