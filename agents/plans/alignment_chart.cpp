#include "agents/plans/alignment_chart.hpp"

#include <algorithm>
#include <array>
#include <boost/unordered/unordered_flat_map.hpp>

#include "agents/plans/alignment_items.hpp"
#include "base/containers/least_first.hpp"

namespace troupe::detail::plans {
namespace {

using Kind = Operator::Kind;
enum class RowId : std::uint32_t {};

/// The words inserted less the events matched, in units of `one`, less the events matched again.
/// That breaks ties.
using Value = std::int64_t;
constexpr int value_shift = 32;
constexpr Value one = Value{1} << value_shift;
constexpr std::int64_t no_bound = INT64_MAX;

constexpr std::int64_t rounded(Value value) { return (value + one - 1) >> value_shift; }

class Chart {
 public:
  /// With `is_shared`, two operands of a shuffle can have some word of the trace.
  Chart(const OperatorGraph& graph, const Bits<OperatorId>& in_trace, bool is_shared,
        std::int64_t bound)
      : graph_(graph), in_trace_(in_trace), is_shared_(is_shared), bound_(bound) {
    rows_.add({graph.root()});
    rows_[top].known[0].value = initial_value(graph.root());
    wait(graph.root(), top, 0);
  }

  void read(const OperatorGraph::Uses& word) {
    predict(word.within);
    ++at_;
    for (const OperatorId id : word.beside) ++states_[id].beside;
    if (is_shared_) {
      for (const OperatorId id : word.within.members()) ++states_[id].own;
    }
    for (const RowId row : word_rows_) offer(row, matched_, {none<ItemId>, none<ItemId>});
    for (const auto& [row, kept] : std::exchange(below_floor_, {}))
      offer(row, kept.value, kept.parts);
    while (!agenda_.empty()) {
      const RowId row = agenda_.top().second;
      agenda_.pop();
      complete(row);
    }
  }

  std::int64_t cost() const { return rounded(rows_[top].known[0].value) + at_; }
  std::optional<Moves> moves(std::span<const Token> trace) const {
    return trace_back(graph_, items_, rows_[top].known[0].item, trace);
  }

 private:
  struct Best {
    Value value = 0;
    ItemId item = none<ItemId>;
  };

  struct Row {
    OperatorId of;
    std::uint32_t start = 0;
    std::uint32_t charged_before = 0;  // as `charged`, when it began
    std::uint32_t own_before = 0;
    Value value = 0;
    std::array<ItemId, 2> parts{};  // of that value
    std::array<Best, 2> known{};    // of a sequence's first part, and both of a shuffle's
    std::uint32_t first_user = 0;
    std::uint32_t users = 0;
    bool is_on_agenda = false;
    bool waits = false;  // for a sequence's second part
  };

  /// A row that has another as a part.
  struct User {
    RowId row;
    std::uint32_t side;
    Best before = {};  // of the first part of a sequence, if this is the second
  };

  struct Offer {
    Value value = 0;
    std::array<ItemId, 2> parts{};
  };

  struct OperatorState {
    std::vector<User> waiting;  // for its next own event
    std::uint32_t beside = 0;   // the events so far that something beside it can have
    std::uint32_t own = 0;      // those that it can have
    bool is_listed = false;     // among the awaited
  };

  static constexpr RowId top{};  // the user of the root

  Value initial_value(OperatorId id) const { return graph_[id].length * one; }
  /// The events so far that are skipped unless the operator matches them.
  std::uint32_t charged(OperatorId id) const { return at_ - states_[id].beside; }
  bool is_within_bound(const Row& row, Value value) const {
    return rounded(value) + (charged(row.of) - row.charged_before) <= bound_;
  }

  void wait(OperatorId part, RowId row, std::uint32_t side) {
    if (!in_trace_.contains(part)) return;
    OperatorState& state = states_[part];
    state.waiting.push_back({row, side});
    if (!std::exchange(state.is_listed, true)) awaited_.push_back(part);
  }

  /// Begins a row for each operator that is awaited and can have the next event.
  void predict(const Bits<OperatorId>& within) {
    const std::size_t first_row = rows_.size();
    word_rows_.clear();
    std::size_t kept = 0;
    for (std::size_t i = 0; i < awaited_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
      const OperatorId id = awaited_[i];
      if (within.contains(id)) {
        begin_row(id);
      } else {
        awaited_[kept++] = id;
      }
    }
    poll_budget(awaited_.size());
    awaited_.resize(kept);
    for (const RowId id : IdRange<RowId>(first_row, rows_.size())) {
      Row& row = rows_[id];
      OperatorState& state = states_[row.of];
      row.first_user = id_at<std::uint32_t>(users_.size());
      for (User& user : state.waiting) {
        if (activate(user)) users_.push_back(user);
      }
      row.users = id_at<std::uint32_t>(users_.size()) - row.first_user;
      state.waiting.clear();
      state.is_listed = false;
    }
  }

  /// Returns whether the user can still be within the bound.
  bool activate(User& user) {
    Row& row = rows_[user.row];
    if (user.row == top || graph_[row.of].kind == Kind::shuffle) return true;
    if (user.side == 1) {
      row.waits = false;
      user.before = row.known[0];
    }
    return is_within_bound(row, user.before.value);
  }

  void begin_row(OperatorId id) {
    OperatorState& state = states_[id];
    if (std::ranges::none_of(state.waiting, [&](User& user) { return activate(user); })) {
      state.waiting.clear();
      state.is_listed = false;
      return;
    }
    const RowId row = rows_.add({id, at_, charged(id), state.own, initial_value(id)});
    const Kind kind = graph_[id].kind;
    const std::span<const OperatorId> parts = graph_.parts(id);
    if (kind == Kind::word) word_rows_.push_back(row);
    if (kind != Kind::sequence && kind != Kind::shuffle) {
      for (const OperatorId part : parts) wait(part, row, 0);
      return;
    }
    rows_[row].waits = true;
    for (std::uint32_t side = 0; side < 2; ++side) {
      rows_[row].known.at(side).value = initial_value(parts[side]);
      wait(parts[side], row, side);
    }
  }

  void offer(RowId id, Value value, std::array<ItemId, 2> parts) {
    Row& row = rows_[id];
    // Without this floor, a recursive shuffle could match one event without end.
    if (const Value floor = (states_[row.of].own - row.own_before) * matched_;
        is_shared_ && value < floor) {
      Offer& kept = below_floor_[id];
      if (value < kept.value) kept = {value, parts};
      value = floor;
    }
    if (value >= row.value || !is_within_bound(row, value)) return;
    row.value = value;
    row.parts = parts;
    // Shorter stretches come first, and then parts before their operators.
    if (!std::exchange(row.is_on_agenda, true))
      agenda_.emplace(pair_key(at_ - row.start, graph_.rank(row.of)), id);
  }

  void complete(RowId id) {
    Row& row = rows_[id];
    row.is_on_agenda = false;
    const Best found{row.value, items_.add({row.of, at_, row.parts})};
    poll_budget(row.users);
    for (const User& user : std::span(users_).subspan(row.first_user, row.users))
      pass_on(found, user);
  }

  void pass_on(const Best& found, const User& user) {
    Row& row = rows_[user.row];
    const Kind kind = graph_[row.of].kind;
    if (user.row == top) {
      row.known[0] = found;
    } else if (kind == Kind::shuffle) {
      row.known.at(user.side) = found;
      offer(user.row, row.known[0].value + row.known[1].value,
            {row.known[0].item, row.known[1].item});
    } else if (kind != Kind::sequence) {
      offer(user.row, found.value, {found.item, none<ItemId>});
    } else if (user.side == 1) {
      offer(user.row, user.before.value + found.value, {user.before.item, found.item});
    } else {
      const OperatorId second = graph_.parts(row.of)[1];
      row.known[0] = found;
      offer(user.row, found.value + initial_value(second), {found.item, none<ItemId>});
      if (!std::exchange(row.waits, true)) wait(second, user.row, 1);
    }
  }

  const OperatorGraph& graph_;
  const Bits<OperatorId>& in_trace_;
  const bool is_shared_;
  // Ties are left alone where a cycle could match an event again and again to win them.
  const Value matched_ = is_shared_ ? -one : -one - 1;
  const std::int64_t bound_;
  std::uint32_t at_ = 0;
  Table<OperatorId, OperatorState> states_{graph_.size()};
  std::vector<OperatorId> awaited_;
  Table<RowId, Row> rows_;
  std::vector<RowId> word_rows_;  // of the event at hand
  std::vector<User> users_;
  Table<ItemId, Item> items_;
  boost::unordered_flat_map<RowId, Offer> below_floor_;  // for the next event, which may lower it
  LeastFirst<std::pair<std::uint64_t, RowId>> agenda_;
};

}  // namespace

ChartAlignment align_by_chart(const OperatorGraph& graph, std::span<const Token> trace,
                              std::size_t most) {
  Bits<OperatorId> in_trace(graph.size());
  bool is_shared = false;
  for (const Token word : trace) {
    poll_budget(in_trace.block_count() / 8 + 1);
    in_trace.merge(graph.uses(word).within);
    is_shared |= graph.uses(word).is_shared;
  }
  // An event that is matched twice makes up for a cost elsewhere, so no part could be dropped.
  for (std::int64_t bound = is_shared ? no_bound : 0;;) {
    Chart chart(graph, in_trace, is_shared, bound);
    for (const Token word : trace) chart.read(graph.uses(word));
    const std::int64_t cost = chart.cost();
    if (cost <= bound) return {static_cast<std::size_t>(cost), chart.moves(trace)};
    if (std::cmp_greater_equal(bound, most)) return {most + 1};
    bound = std::min(cost, 2 * bound + 1);
  }
}

}  // namespace troupe::detail::plans
