#include "agents/plans/alignment_subsets.hpp"

#include <bit>
#include <cmath>

#include "agents/plans/alignment_items.hpp"
#include "base/containers/least_first.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::plans {

class SubsetAligner::Chart {
 public:
  explicit Chart(const SubsetAligner& aligner) : aligner_(aligner), graph_(aligner.graph_) {
    for (const OperatorId id : graph_.ids()) {
      at(0, id).cost = graph_[id].length;
      for (std::uint32_t i = 0; i < graph_.operands(id).size(); ++i)
        users_[graph_.operands(id)[i]].push_back({id, i});
    }
  }

  Moves run() {
    const auto cost_with = [&](Events events) {
      return at(events, graph_.root()).cost + std::ssize(aligner_.trace_) - std::popcount(events);
    };
    Events best = 0;
    for (events_ = 1; events_ < Events{1} << aligner_.trace_.size(); ++events_) {
      poll_budget(graph_.size());
      for (const OperatorId id : graph_.ids()) {
        if ((events_ & ~aligner_.possible_[id]) == 0) divide(id);
      }
      close();
      if (cost_with(events_) <= cost_with(best)) best = events_;
    }
    return trace_back(graph_, items_, at(best, graph_.root()).item, aligner_.trace_).value();
  }

 private:
  using Kind = Operator::Kind;
  using Cost = std::int64_t;

  struct Entry {
    Cost cost = INT32_MAX;  // more than any sentence has words
    ItemId item = none<ItemId>;
  };

  struct User {
    OperatorId whole;
    std::uint32_t index;
  };

  Entry& at(Events events, OperatorId id) { return entries_[events * graph_.size() + raw(id)]; }

  /// Finds the operator's best way to divide the events at hand among its operands.
  void divide(OperatorId id) {
    if (graph_[id].kind == Kind::choice) return;
    if (graph_[id].kind != Kind::word) {
      shares_.assign(graph_.operands(id).size(), 0);
      return deal(id, 0, events_, 0);
    }
    if (!std::has_single_bit(events_)) return;
    const Token event = aligner_.trace_[end() - 1];
    keep(id, graph_.uses(event).within.contains(id) ? 0 : 1, {none<ItemId>, none<ItemId>});
  }

  /// Gives the events that are `left` to the operands from `index` on.
  // NOLINTNEXTLINE(misc-no-recursion): no deeper than `limits::ordered_operands`
  void deal(OperatorId id, std::size_t index, Events left, Cost cost) {
    poll_budget();
    const std::span<const OperatorId> operands = graph_.operands(id);
    Events allowed = left & aligner_.possible_[operands[index]];
    for (std::size_t before = 0; before < index; ++before) {
      if (graph_.precedes(id, before, index))
        allowed &= ~Events{0} << std::bit_width(shares_[before]);
    }
    if (index + 1 == operands.size()) {
      shares_[index] = left;
      if (allowed == left) offer_shares(id, cost + at(left, operands[index]).cost);
      return;
    }
    const bool takes_prefix = graph_[id].kind == Kind::sequence;
    for (Events own = allowed;;) {
      shares_[index] = own;
      if (const Cost sum = cost + at(own, operands[index]).cost; sum < at(events_, id).cost)
        deal(id, index + 1, left & ~own, sum);
      if (own == 0) return;
      own = takes_prefix ? own ^ std::bit_floor(own) : (own - 1) & allowed;
    }
  }

  Cost cost_of_shares(OperatorId id) {
    Cost sum = 0;
    for (std::size_t i = 0; i < shares_.size(); ++i)
      sum += at(shares_[i], graph_.operands(id)[i]).cost;
    return sum;
  }

  void offer_shares(OperatorId id, Cost cost) {
    if (cost >= at(events_, id).cost) return;
    const std::span<const OperatorId> operands = graph_.operands(id);
    std::array parts{at(shares_[0], operands[0]).item, at(shares_[1], operands[1]).item};
    for (std::size_t i = 2; i < operands.size(); ++i)
      parts = {items_.add({id, end(), parts}), at(shares_[i], operands[i]).item};
    if (graph_[id].kind == Kind::ordered) parts = {items_.add({id, end(), parts}), none<ItemId>};
    keep(id, cost, parts);
  }

  /// Dijkstra's algorithm, for the operators that leave all the events to one operand.
  void close() {
    while (!agenda_.empty()) {
      const auto [cost, id] = agenda_.top();
      agenda_.pop();
      if (cost > at(events_, id).cost) continue;
      for (const auto& [whole, index] : users_[id]) {
        if (graph_[whole].kind != Kind::choice) {
          shares_.assign(graph_.operands(whole).size(), 0);
          shares_[index] = events_;
          offer_shares(whole, cost_of_shares(whole));
        } else if (cost < at(events_, whole).cost) {
          keep(whole, cost, {at(events_, id).item, none<ItemId>});
        }
      }
    }
  }

  void keep(OperatorId id, Cost cost, std::array<ItemId, 2> parts) {
    at(events_, id) = {cost, items_.add({id, end(), parts})};
    agenda_.emplace(cost, id);
  }

  std::uint32_t end() const { return static_cast<std::uint32_t>(std::bit_width(events_)); }

  const SubsetAligner& aligner_;
  const OperatorGraph& graph_;
  std::vector<Entry> entries_{graph_.size() << aligner_.trace_.size()};
  Table<OperatorId, std::vector<User>> users_{graph_.size()};
  Table<ItemId, Item> items_;
  Events events_ = 0;           // the subset at hand
  std::vector<Events> shares_;  // of an operator's operands
  LeastFirst<std::pair<Cost, OperatorId>> agenda_;
};

SubsetAligner::SubsetAligner(const OperatorGraph& graph, std::span<const Token> trace,
                             bool replaces)
    : graph_(graph), trace_(trace) {
  const double entries = std::exp2(trace.size()) * static_cast<double>(graph.size());
  if (entries > limits::subset_entries) return;
  double steps = entries;
  for (const OperatorId id : graph.ids()) {
    Events own = 0;
    for (std::size_t at = 0; at < trace.size(); ++at) {
      if (replaces || graph.uses(trace[at]).within.contains(id)) own |= Events{1} << at;
    }
    possible_.add(own);
    const Operator::Kind kind = graph[id].kind;
    if (kind == Operator::Kind::sequence) steps += std::ldexp(trace.size(), std::popcount(own));
    if (kind == Operator::Kind::shuffle || kind == Operator::Kind::ordered)
      steps += std::pow(graph.operands(id).size() + 1, std::popcount(own));
  }
  if (steps <= limits::subset_steps) steps_ = static_cast<std::size_t>(steps);
}

Moves SubsetAligner::align() const { return Chart(*this).run(); }

}  // namespace troupe::detail::plans
