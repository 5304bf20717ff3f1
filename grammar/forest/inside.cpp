#include "grammar/forest/inside.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <map>

#include "grammar/forest/relaxation.hpp"

namespace troupe::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// A product in logarithms, in which zero times infinity is zero.
double times(double a, double b) { return a == -infinity || b == -infinity ? -infinity : a + b; }

double plus(double a, double b) {
  const auto [low, high] = std::minmax(a, b);
  return low == -infinity || high == infinity ? high : high + std::log1p(std::exp(low - high));
}

/// Equations `x = f(x)`, where `f` is a polynomial of degree 2 at most without negative factors.
class Equations {
 public:
  /// A factor times up to two unknowns; the index `size` stands for none.
  struct Term {
    double factor;
    std::array<std::size_t, 2> unknowns;
  };

  explicit Equations(std::size_t size) : terms_(size) {}
  void add(std::size_t unknown, const Term& term) { terms_[unknown].push_back(term); }

  /// The least solution, or nothing if it is infinite.
  std::optional<std::vector<double>> solve() const {
    // Near a double root each step gains one bit.
    constexpr int most_steps = 200;
    std::vector<double> x(terms_.size());
    x.push_back(1);
    for (int step = 0; step < most_steps; ++step) {
      std::vector<Row> rows = linearise(x);
      bool settled = true;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        settled = settled && rows[i].constant <= 1e-15 * x[i];
      }
      if (settled) break;
      if (!eliminate(rows)) return std::nullopt;
      for (std::size_t i = 0; i < rows.size(); ++i) x[i] += rows[i].constant;
    }
    return x;
  }

 private:
  /// `d[i] = constant + sum of factors[j] * d[j]`, for the step `d` to take.
  struct Row {
    double constant = 0;
    std::map<std::size_t, double> factors;
  };

  std::vector<Row> linearise(const std::vector<double>& x) const {
    std::vector<Row> rows(terms_.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (const auto& [factor, unknowns] : terms_[i]) {
        const auto [a, b] = unknowns;
        rows[i].constant += factor * x[a] * x[b];
        if (a < rows.size()) rows[i].factors[a] += factor * x[b];
        if (b < rows.size()) rows[i].factors[b] += factor * x[a];
      }
      rows[i].constant -= x[i];
    }
    return rows;
  }

  /// Gaussian elimination, which leaves the solution in the constants. It fails where an unknown
  /// comes back to itself with a factor of 1 or more.
  static bool eliminate(std::vector<Row>& rows) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      Row& row = rows[i];
      while (!row.factors.empty() && row.factors.begin()->first < i) {
        const auto [earlier, factor] = *row.factors.begin();
        row.factors.erase(row.factors.begin());
        row.constant += factor * rows[earlier].constant;
        for (const auto& [j, other] : rows[earlier].factors) row.factors[j] += factor * other;
      }
      const double pivot = 1 - row.factors[i];
      if (std::isnan(pivot) || pivot <= 1e-12) return false;
      row.factors.erase(i);
      row.constant /= pivot;
      for (auto& entry : row.factors) entry.second /= pivot;
    }
    for (auto row = rows.rbegin(); row != rows.rend(); ++row) {
      for (const auto& [j, factor] : row->factors) row->constant += factor * rows[j].constant;
    }
    return true;
  }

  std::vector<std::vector<Term>> terms_;
};

class Inside {
 public:
  Inside(const Grammar& grammar, const Forest& forest)
      : grammar_(grammar), forest_(forest), logs_(forest.size(), -infinity) {}

  TotalWeight total() {
    std::optional<std::string> diverges;
    if (!sum_without_cycles()) components_ = Components<NodeId>(forest_.graph());
    for (const Component component : components_.ids()) {
      const auto members = components_.members(component);
      if (!components_.cyclic(component)) {
        sum(members.front());
      } else if (!solve(members)) {
        for (const NodeId id : members) {
          if (logs_[id] != -infinity) logs_[id] = infinity;
        }
        if (!diverges) diverges = name_of_cycle(grammar_, forest_, members, false);
      }
    }
    double log = -infinity;
    for (const NodeId root : forest_.roots) log = plus(log, logs_[root]);
    return {log, log == infinity ? diverges : std::nullopt};
  }

 private:
  double weight_of(const Forest::Choice& choice) const {
    double log = choice.rule == none<RuleId> ? 0 : std::log(grammar_.rule(choice.rule).weight);
    for (const NodeId part : choice.parts) {
      if (part != none<NodeId>) log = times(log, logs_[part]);
    }
    return log;
  }

  /// The usual case needs no components. Returns false, with nothing summed, if it meets a cycle.
  bool sum_without_cycles() {
    enum class Stage : std::uint8_t { ahead, open, summed };
    Table<NodeId, Stage> stages(forest_.size());
    std::vector<std::pair<NodeId, bool>> todo;  // and whether its parts are done
    todo.reserve(64);
    for (const NodeId root : forest_.roots) todo.emplace_back(root, false);
    while (!todo.empty()) {
      const auto [id, ready] = todo.back();
      todo.pop_back();
      if (id == none<NodeId> || stages[id] == Stage::summed) continue;
      if (ready) {
        sum(id);
        stages[id] = Stage::summed;
        continue;
      }
      if (std::exchange(stages[id], Stage::open) == Stage::open) {
        std::ranges::fill(logs_, -infinity);
        return false;
      }
      todo.emplace_back(id, true);
      for (const Forest::Choice& choice : forest_.choices(id)) {
        for (const NodeId part : choice.parts) todo.emplace_back(part, false);
      }
    }
    return true;
  }

  /// A rule's choices are summed first, as they are if a run holds them. So every engine's forest
  /// rounds alike.
  void sum(NodeId id) {
    if (forest_.node(id).is_word()) logs_[id] = forest_.score(id);
    const auto choices = forest_.choices(id);
    for (auto choice = choices.begin(); choice != choices.end();) {
      const RuleId rule = choice->rule;
      double children = -infinity;
      for (; choice != choices.end() && choice->rule == rule; ++choice) {
        children = plus(children, weight_of({none<RuleId>, choice->parts}));
      }
      logs_[id] = plus(logs_[id], times(children, weight_of({rule, {none<NodeId>, none<NodeId>}})));
    }
  }

  /// Each node's weight is sought as a multiple of its heaviest derivation, which keeps the numbers
  /// in range.
  bool solve(std::span<const NodeId> members) {
    const auto improve = [&](NodeId id) {
      const double before = logs_[id];
      for (const Forest::Choice& choice : forest_.choices(id)) {
        logs_[id] = std::max(logs_[id], weight_of(choice));
      }
      return logs_[id] > before;
    };
    if (!relax(members, improve)) return false;

    std::map<NodeId, std::size_t> unknowns;
    for (const NodeId id : members) {
      if (logs_[id] == infinity) return false;
      if (logs_[id] != -infinity) unknowns.emplace(id, unknowns.size());
    }
    const auto index_of = [&](NodeId id) {
      const auto found = unknowns.find(id);
      return found == unknowns.end() ? unknowns.size() : found->second;
    };
    Equations equations(unknowns.size());
    for (const auto& [id, index] : unknowns) {
      for (const Forest::Choice& choice : forest_.choices(id)) {
        equations.add(index, {std::exp(weight_of(choice) - logs_[id]),
                              {index_of(choice.parts[0]), index_of(choice.parts[1])}});
      }
    }
    const auto multiples = equations.solve();
    if (!multiples) return false;
    for (const auto& [id, index] : unknowns) logs_[id] += std::log((*multiples)[index]);
    return true;
  }

  const Grammar& grammar_;
  const Forest& forest_;
  Components<NodeId> components_;
  Table<NodeId, double> logs_;
};

}  // namespace

TotalWeight total_weight(const Grammar& grammar, const Forest& forest) {
  return Inside(grammar, forest).total();
}

}  // namespace troupe::detail
