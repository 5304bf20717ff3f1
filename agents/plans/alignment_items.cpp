#include "agents/plans/alignment_items.hpp"

#include <algorithm>

namespace troupe::detail::plans {
namespace {

class Traceback {
 public:
  Traceback(const OperatorGraph& graph, const Table<ItemId, Item>& items,
            std::span<const Token> trace)
      : graph_(graph), items_(items), trace_(trace), matches_(trace.size(), none<OperatorId>) {}

  std::optional<Moves> run(ItemId top) {
    for (todo_ = {{graph_.root(), top, 0}}; !todo_.empty();) {
      poll_budget();
      const Visit next = todo_.back();
      todo_.pop_back();
      if (!visit(next)) return std::nullopt;
    }
    // Words are inserted as late as they can be, so a skip comes before what takes its place.
    std::ranges::stable_sort(insertions_, {}, &Insertion::after);
    Moves moves;
    auto insertion = insertions_.begin();
    for (std::size_t at = 0; at <= matches_.size(); ++at) {
      if (at < matches_.size() && matches_[at] == none<OperatorId>) {
        moves.push_back({Move::Kind::skip});
        continue;
      }
      for (; insertion != insertions_.end() && insertion->after <= at; ++insertion)
        moves.push_back({Move::Kind::insert, insertion->word});
      if (at < matches_.size()) moves.push_back(move_at(at));
    }
    return moves;
  }

 private:
  struct Visit {
    OperatorId of;
    ItemId item;
    std::uint32_t after;  // how many events come before its words
  };
  struct Insertion {
    std::uint32_t after;
    Symbol word;
  };

  Move move_at(std::size_t at) const {
    const bool is_own = graph_.uses(trace_[at]).within.contains(matches_[at]);
    return {is_own ? Move::Kind::match : Move::Kind::replace, graph_[matches_[at]].word};
  }

  bool visit(const Visit& own) {
    if (own.item == none<ItemId>) {
      words_.clear();
      graph_.append_shortest(own.of, words_);
      for (const Symbol word : words_) insertions_.push_back({own.after, word});
      return true;
    }
    const Item& item = items_[own.item];
    const Operator::Kind kind = graph_[own.of].kind;
    if (kind == Operator::Kind::word) {
      return item.end > own.after &&
             std::exchange(matches_[item.end - 1], own.of) == none<OperatorId>;
    }
    if (kind == Operator::Kind::choice) {
      todo_.push_back({items_[item.parts[0]].of, item.parts[0], own.after});
    } else {
      visit_operands(own);
    }
    return true;
  }

  void visit_operands(const Visit& own) {
    const std::span<const OperatorId> operands = graph_.operands(own.of);
    ItemId chain =
        graph_[own.of].kind == Operator::Kind::ordered ? items_[own.item].parts[0] : own.item;
    operand_items_.assign(operands.size(), none<ItemId>);
    for (std::size_t i = operands.size() - 1; i > 0 && chain != none<ItemId>; --i) {
      operand_items_[i] = items_[chain].parts[1];
      chain = items_[chain].parts[0];
    }
    operand_items_[0] = chain;
    for (std::size_t i = operands.size(); i-- > 0;) {
      std::uint32_t after = own.after;
      for (std::size_t before = 0; before < i; ++before) {
        if (operand_items_[before] != none<ItemId> && graph_.precedes(own.of, before, i))
          after = std::max(after, items_[operand_items_[before]].end);
      }
      todo_.push_back({operands[i], operand_items_[i], after});
    }
  }

  const OperatorGraph& graph_;
  const Table<ItemId, Item>& items_;
  std::span<const Token> trace_;
  std::vector<OperatorId> matches_;  // the word of each event
  std::vector<Insertion> insertions_;
  std::vector<Visit> todo_;
  std::vector<ItemId> operand_items_;
  std::vector<Symbol> words_;
};

}  // namespace

std::optional<Moves> trace_back(const OperatorGraph& graph, const Table<ItemId, Item>& items,
                                ItemId top, std::span<const Token> trace) {
  return Traceback(graph, items, trace).run(top);
}

}  // namespace troupe::detail::plans
