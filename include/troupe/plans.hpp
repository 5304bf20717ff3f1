// Alignments of traces with a grammar, and the goals and plans of a case that is under way.

#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace troupe {

class Result;

/// An event that fits has both sides. One that is skipped has only `log`, and a word that is
/// inserted only `model`.
struct Move {
  std::optional<std::string> log;
  std::optional<std::string> model;

  bool operator==(const Move&) const = default;
};

/// The fewest skips and insertions that make a trace a sentence of the grammar.
struct Alignment {
  std::size_t cost = 0;
  /// 1 - cost / (the events + the words of the shortest sentence).
  double fitness = 1;
  std::vector<Move> moves;
};

/// The fewest that make it the beginning of a sentence.
struct Deviations {
  std::size_t cost = 0;
  std::vector<Move> moves;
  std::vector<std::string> next;  ///< as `Result::next`, after the model's side of the moves
};

/// What the alignments of a log add up to.
class LogSummary {
 public:
  struct Activity {
    std::size_t matched = 0;
    std::size_t skipped = 0;
    std::size_t inserted = 0;
  };

  /// Throws as `Result::alignment` does, and then adds nothing.
  void add(const Result& aligned);

  std::size_t cases() const { return cases_; }
  std::size_t fitting_cases() const { return fitting_cases_; }
  std::size_t cost() const { return cost_; }
  /// As that of an `Alignment`, of the sums over all cases.
  double fitness() const;
  /// The mean of the cases' own.
  double mean_fitness() const;
  const std::map<std::string, Activity>& activities() const { return activities_; }

 private:
  std::size_t cases_ = 0;
  std::size_t fitting_cases_ = 0;
  std::size_t cost_ = 0;
  std::size_t worst_cost_ = 0;
  double fitness_sum_ = 0;
  std::map<std::string, Activity> activities_;
};

struct GoalQuestion {
  /// Nonterminals; by default, those on the start symbol's right sides.
  std::optional<std::vector<std::string>> of = {};
  std::size_t plans = 3;  ///< how many are listed at most
};

/// An explanation is a partial tree over the words so far, expanded only as far as they need. Its
/// weight is the product of its rules' weights. Without one, the map and the list are empty.
struct Recognition {
  struct Plan {
    std::string tree;  ///< in brackets, with `…` after a symbol that is not expanded
    double probability = 0;
  };

  /// For each goal, the share of the weight in the explanations that contain it.
  std::map<std::string, double> probabilities = {};
  std::vector<Plan> plans = {};  ///< the heaviest explanations
  /// Whether the weights had no finite sum, so that those of left recursion were scaled down.
  bool normalised = false;
};

}  // namespace troupe
