// The intersection of an LCFRS and a finite automaton, built from the bottom up.
//
// An item is a symbol with a pair of states for each of its arguments. The items of one tuple of
// such spans make a *cell*, which has the best weight of each. No derivation is kept: whoever needs
// those asks for the ways to split a cell. Short cells are taken from the agenda first, so in a
// sentence nearly each is taken once. One that changes later is taken again, which settles cycles.
// Tested in tests/agents/intersect/lcfrs_chart_test.cpp.
#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <functional>
#include <limits>
#include <queue>
#include <span>

#include "agents/intersect/binary_lcfrs.hpp"
#include "grammar/lattices/word_graph.hpp"

namespace troupe::detail::intersect {

enum class CellId : std::uint32_t {};

class LcfrsChart {  // NOLINT(bugprone-exception-escape): a move allocates nothing
 public:
  using Children = std::array<CellId, 2>;
  static constexpr double absent = -std::numeric_limits<double>::infinity();

  /// `rules` must outlive it. Unless it is `weighted`, every item has the weight 1. Only an
  /// automaton without cycles and a grammar that `has_best_trees` may be.
  LcfrsChart(const BinaryLcfrs& rules, WordGraph graph, bool weighted);

  /// Joins about that many pairs of cells, and returns whether the chart is complete.
  bool run(std::uint64_t most);
  std::uint64_t actions() const { return actions_; }

  const BinaryLcfrs& rules() const { return rules_; }
  bool is_weighted() const { return weighted_; }
  IdRange<CellId> cells() const { return cells_.ids(); }
  /// The start and the end of each argument.
  std::span<const std::uint32_t> spans(CellId id) const {
    return {boundaries_.data() + cells_[id].first, 2 * std::size_t{cells_[id].fan_out}};
  }
  /// The logarithms of its items' weights, by slot.
  std::span<const double> scores(CellId id) const { return cells_[id].scores; }
  /// None if there is no item over those spans.
  CellId find(std::span<const std::uint32_t> spans) const;
  /// The cells that have the start symbol from the start to a final state.
  std::vector<CellId> roots() const;
  /// The words of the arcs between two states, sorted.
  std::vector<Symbol> words_between(std::uint32_t from, std::uint32_t to) const;
  /// Calls `visit` with the children from which a yield function makes the spans of `id`. The chart
  /// must be complete.
  void for_each_split(CellId id, std::uint32_t function,
                      const std::function<void(Children)>& visit);

 private:
  using Spans = boost::container::small_vector<std::uint32_t, 8>;
  /// By a hash of some of their boundaries, so the lists may have other cells too.
  using Index = boost::unordered_flat_map<std::uint64_t, boost::container::small_vector<CellId, 2>>;

  struct Cell {
    std::size_t first;  // of its boundaries
    std::uint16_t fan_out;
    bool queued = false;
    bool taken = false;
    std::vector<double> scores;
  };
  /// The cells that can be one child of one yield function.
  struct Candidates {
    Index by_meetings;
    Index by_mother;  // made on demand; for the second child, also by its meetings
  };
  /// A rule of which one child is in the cell that is taken, with that child's weight.
  struct BegunRule {
    std::uint32_t left;
    std::uint32_t sibling;
    double score;
  };

  void rank_states();
  void add_words();
  CellId add_cell(std::span<const std::uint32_t> spans);
  void enqueue(CellId id);
  void take(CellId id);
  void join(CellId id, BinaryLcfrs::Use use, bool again);
  bool fit(const YieldFunction& function, const std::array<const std::uint32_t*, 2>& own) const;
  void derive(const YieldFunction& function, const std::array<const std::uint32_t*, 2>& own,
              const double* sibling);
  const Index& by_mother(std::uint32_t function, std::uint32_t child);
  const std::uint32_t* boundaries(CellId id) const {
    return id == none<CellId> ? nullptr : spans(id).data();
  }

  const BinaryLcfrs& rules_;
  WordGraph graph_;
  bool weighted_;
  /// For each state, its place in a topological order, and the least place after a word.
  std::vector<std::uint32_t> ranks_;
  std::vector<std::uint32_t> later_ranks_;
  Table<CellId, Cell> cells_;
  std::vector<std::uint32_t> boundaries_;
  boost::unordered_flat_map<std::uint64_t, CellId> by_spans_;
  std::vector<std::array<Candidates, 2>> candidates_;  // by function
  std::priority_queue<std::pair<std::int64_t, CellId>> agenda_;
  std::vector<BegunRule> begun_;
  Spans made_;
  std::uint64_t actions_ = 0;
};

}  // namespace troupe::detail::intersect
