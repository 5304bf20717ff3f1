// The network's chart parser for a complete sentence without a filter. It fills the chart, and then
// builds the forest or computes the requested answers.
//
// It starts in one shard, with exact predictions. If the columns so far show a dense chart, and the
// `ShardProvider` has room, the later starts go to other shards. A sparse chart's forest is then
// built; a dense one is asked only for what the caller demands.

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

  std::shared_ptr<ShardProvider> shards;      ///< may be null
  const lanes::VectorWidth* width = nullptr;  ///< null for the widest
  Reading reading = Reading::by_density;
  ShardObserver* observer = nullptr;
};

/// Only the members of `StoredChart` are safe to share between threads.
class ChartParser final : public StoredChart {
 public:
  /// The context's wiring must outlive it.
  ChartParser(const SentenceContext& context, ChartOptions options);
  ~ChartParser() override { chart_.end(); }

  /// Between sentences: `wake` wakes the actor that will call `advance`.
  void move_to(Waker wake) { waker_.connect(std::move(wake)); }
  void parse(std::span<const Token> tokens, const Demand& demand);
  /// Starts instead from the items that a transport's agents have made of a sentence with trees.
  void load_items(std::span<const Token> tokens, std::span<const AgentMemory* const> memories,
                  const Demand& demand);
  void release();
  Progress advance();

  /// The rest is for when it is done. The forest is empty if there are answers in its place.
  Forest& forest() { return builder_.forest(); }
  std::optional<Answers> take_answers() { return std::exchange(answers_, std::nullopt); }
  /// Whether the sentence is to be kept for `answer`, in place of a forest.
  bool is_stored() const { return stored_; }
  const ViablePrefix& viable_prefix() const { return viable_prefix_; }
  MessageCounts take_message_counts() { return {std::exchange(messages_, 0)}; }

  bool is_sharded() const override { return chart_.is_sharded(); }
  Answers answer(const Demand& demand) override;
  Forest whole_forest() override;

 private:
  enum class Stage { filling, collecting, querying, done };

  void begin(std::span<const Token> tokens, const Demand& demand);
  Progress fill();
  void consider_sharding(bool heavy);
  bool is_dense(std::uint64_t least_derivations) const;
  bool proves_heavy() const;
  Stage after_filling();
  Stage after_failure();

  const Wiring& wiring_;
  bool pruned_;
  std::uint32_t block_;
  ChartOptions options_;
  RedirectableWaker waker_;
  mutable ShardedChart chart_;
  ForestBuilder builder_;
  ChartQuery query_{chart_, builder_};
  std::mutex mutex_;  // for `answer`

  Demand demand_;
  Stage stage_ = Stage::done;
  bool may_shard_ = false;
  bool on_lanes_ = false;
  bool stored_ = false;
  std::exception_ptr failure_;  // of an answer, which leaves the shards unfit for more
  std::optional<ItemsByColumn> loaded_;
  std::optional<Answers> answers_;
  ViablePrefix viable_prefix_;
  std::uint64_t messages_ = 0;
};

}  // namespace troupe::detail::network
