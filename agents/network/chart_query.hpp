// Computes the counts, total weights and trees that a `Demand` asks for from a full chart, and no
// more than those need.
//
// Counts and total weights come from passes on vectors. For the best trees, a pass gives lower
// bounds on the items' costs. The forest is cut down to the derivations that are cheap enough by
// those, and ranked exactly, as any other forest is. If a tree that was cut off could be better
// than the last one found, that is done again with more. Tested in
// tests/agents/network/chart_test.cpp.

#pragma once

#include <map>

#include "agents/network/forest_builder.hpp"
#include "agents/network/sharded_chart.hpp"
#include "forest/queries/answers.hpp"

namespace troupe::detail::network {

class ChartQuery {
 public:
  /// Both must outlive it.
  ChartQuery(ShardedChart& chart, ForestBuilder& builder) : chart_(chart), builder_(builder) {}

  /// Forgets the passes, for another sentence.
  void clear() { passes_.clear(); }
  /// Asks the shards for the passes that are sure to be needed, even before the chart is full.
  void prepare(const Demand& demand);
  /// For a sentence with trees. Without `on_lanes`, all comes from the deferred forest instead.
  void begin(const Demand& demand, bool on_lanes);
  Progress advance();
  /// Whether it has come past the passes.
  bool is_reading() const { return stage_ >= Stage::reading; }
  Answers take() { return std::exchange(answers_, {}); }

  /// Starts the forest builder on the whole chart.
  void open_forest();

 private:
  enum class Stage { weighing, seeking_cycle, counting, reading, done };

  const Wiring& wiring() const { return *chart_.first().chart().wiring; }
  const Grammar& grammar() const { return wiring().language().grammar; }
  bool weighs_on_lanes() const { return on_lanes_ && wiring().span_order().sums_weights(); }
  std::size_t request(SemiringPass pass);
  const Planes* result(SemiringPass pass);
  Progress work();
  Progress weigh();
  Progress count();
  bool meets_cycle();
  void read_forest();
  void select_best(double bound);

  ShardedChart& chart_;
  ForestBuilder& builder_;
  std::map<std::pair<SemiringPass::Kind, std::uint32_t>, std::size_t> passes_;  // their numbers
  Demand demand_;
  bool on_lanes_ = true;
  Stage stage_ = Stage::done;
  Answers answers_;
};

}  // namespace troupe::detail::network
