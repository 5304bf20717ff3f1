// A sentence that is known to its end and has no filter, from its words to the answers.
//
// It starts in one shard, with exact predictions. If the columns so far show a dense chart, and the
// host has room, the later starts go to other shards. A sparse chart's forest is then collected; a
// dense one is asked only for what the caller demands.

#pragma once

#include <mutex>
#include <optional>

#include "agents/network/chart_import.hpp"
#include "agents/network/chart_query.hpp"
#include "agents/network/sentence_context.hpp"
#include "base/concurrency/waker.hpp"

namespace troupe::detail::network {

/// Nothing here changes a result.
struct ChartOptions {
  /// How the answers are found. Tests force each way.
  enum class Reading { by_density, lanes, deferred };

  std::shared_ptr<ShardHost> shards;    ///< may be null
  const lanes::Width* width = nullptr;  ///< null for the widest
  Reading reading = Reading::by_density;
};

/// Only `answer` is safe to share between threads.
class ChartParser final : public StoredChart {
 public:
  /// The context's wiring must outlive it.
  ChartParser(const Context& context, ChartOptions options);
  ~ChartParser() override { chart_.end(); }

  /// Between sentences: `wake` wakes the host that will call `advance`.
  void move_to(Waker wake) { waker_.connect(std::move(wake)); }
  void parse(std::span<const Token> tokens, const Demand& demand);
  /// Starts instead from the items that another host's agents have made of a sentence with trees.
  void adopt(std::span<const Token> tokens, std::span<const Memory* const> memories,
             const Demand& demand);
  void release();
  Progress advance();

  /// The rest is for when it is done. The forest is empty if there is an extract.
  Forest& forest() { return collector_.forest(); }
  std::optional<Extract> take_extract() { return std::exchange(extract_, std::nullopt); }
  /// Whether the sentence is to be kept for `answer`, in place of a forest.
  bool is_stored() const { return stored_; }
  const Prospect& prospect() const { return prospect_; }
  Traffic take_traffic() { return {std::exchange(messages_, 0)}; }

  Extract answer(const Demand& demand) override;

 private:
  enum class Stage { filling, collecting, querying, done };

  void begin(std::span<const Token> tokens, const Demand& demand);
  Progress fill();
  void consider_spreading(bool heavy);
  bool is_dense(std::uint64_t least_derivations) const;
  bool proves_heavy() const;
  Stage after_filling();
  Stage after_failure();

  const Wiring& wiring_;
  bool pruned_;
  std::uint32_t block_;
  ChartOptions options_;
  WakerSwitch waker_;
  mutable ShardedChart chart_;
  Collector collector_;
  ChartQuery query_{chart_, collector_};
  std::mutex mutex_;  // for `answer`

  Demand demand_;
  Stage stage_ = Stage::done;
  bool may_spread_ = false;
  bool on_lanes_ = false;
  bool stored_ = false;
  std::exception_ptr failure_;  // of an answer, which leaves the shards unfit for more
  std::optional<ItemsByColumn> adopted_;
  std::optional<Extract> extract_;
  Prospect prospect_;
  std::uint64_t messages_ = 0;
};

}  // namespace troupe::detail::network
