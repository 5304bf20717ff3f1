// Queries on a sentence's trees: a `Demand` says which of count, total weight and trees a caller
// wants, and `Answers` holds those without the forest.
//
// A forest may have cubically many derivations. An engine that knows the demand can answer it from
// its chart instead, and compute nothing else.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "forest/model/tree.hpp"
#include "forest/queries/inside.hpp"

namespace troupe::detail {

struct Demand {
  enum class Trees : std::uint8_t {
    none,
    first,   ///< the first `most`; for 0, all that go round no cycle
    best,    ///< the `most` heaviest
    forest,  ///< the whole forest, which also tells the rest
    later,   ///< the forest, or a chart that can be asked
  };

  static Demand count_only() { return {.trees = Trees::none}; }
  /// For output that lists up to `most` trees, where 0 is all.
  static Demand listing(std::size_t most, bool best, bool count, bool total_weight) {
    if (most == 0) return {};
    return {best ? Trees::best : Trees::first, most, count, total_weight};
  }

  /// Whether a forest that the engine has made anyway must be kept.
  bool needs_forest() const { return trees != Trees::none || total_weight; }
  /// This demand, bounded for a sentence of `length` words. If its trees would not fit in memory
  /// together, it demands the forest, from which they are listed one by one.
  Demand within_limits(std::size_t length) const;

  Trees trees = Trees::forest;
  std::size_t most = 0;
  bool count = true;
  bool total_weight = false;
  /// Whether the chart must stay in one piece, so that asking it waits for no other thread.
  bool on_one_thread = false;
  std::size_t most_nodes = SIZE_MAX;  ///< in all those trees
  bool alignment = false;             ///< whether the sentence is aligned, and not parsed
};

class StoredChart;

/// It has only what was demanded.
struct Answers {
  std::string count;
  std::optional<TotalWeight> total_weight;
  std::vector<Tree> trees;
  std::vector<double> log_weights;     ///< of the trees, if they are the best
  bool overflows = false;              ///< whether the trees were cut short by `most_nodes`
  std::shared_ptr<StoredChart> chart;  ///< for `Trees::later`, in place of all the rest
};

/// A parsed sentence whose answers are computed when they are asked for. Safe to share between
/// threads.
class StoredChart {
 public:
  StoredChart() = default;
  StoredChart(const StoredChart&) = delete;
  StoredChart& operator=(const StoredChart&) = delete;
  virtual ~StoredChart() = default;

  /// Whether parts of it are with the engine's threads, for which the next two then wait.
  virtual bool is_sharded() const = 0;
  /// For any demand but the forest.
  virtual Answers answer(const Demand& demand) = 0;
  /// All derivations, which may take cubic memory.
  virtual Forest whole_forest() = 0;
};

/// The demanded trees alone. Throws `Error` if no tree is best.
void select_trees(const Grammar& grammar, const Forest& forest, const Demand& demand,
                  Answers& answers);
Answers answers_from(const Grammar& grammar, const Forest& forest, const Demand& demand);

}  // namespace troupe::detail
