#include "agents/plans/operator_graph.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>

#include "grammar/model/shortest_trees.hpp"

namespace troupe::detail::plans {

class OperatorGraph::Builder {
 public:
  Builder(OperatorGraph& graph, const Language& language)
      : graph_(graph), grammar_(language.grammar), analysis_(language.analysis) {}

  Graph<OperatorId>::Pairs run() {
    graph_.root_ = of(grammar_.start());
    while (!todo_.empty()) {
      const Symbol symbol = todo_.back();
      todo_.pop_back();
      define(symbol);
    }
    return std::move(edges_);
  }

 private:
  using Kind = Operator::Kind;

  OperatorId of(Symbol symbol) {
    OperatorId& id = graph_.of_symbol_[symbol];
    if (id != none<OperatorId>) return id;
    if (grammar_.is_word(symbol)) return id = graph_.operators_.add({Kind::word, 1, symbol});
    todo_.push_back(symbol);
    return id = graph_.operators_.add({Kind::choice, shortest_.lengths[symbol]});
  }

  void define(Symbol symbol) {
    const OperatorId choice = of(symbol);
    for (const RuleId rule : grammar_.rules_of(symbol)) {
      const OperatorId part = analysis_.usable(rule) ? of(rule) : none<OperatorId>;
      if (part == none<OperatorId>) continue;
      edges_.emplace_back(choice, part);
      if (rule == shortest_.rules[symbol]) graph_.operators_[choice].shortest = part;
    }
  }

  /// None if it has no words.
  OperatorId of(RuleId rule) {
    const std::span<const Symbol> right = grammar_.right(rule);
    poll_budget(right.size());
    OperandOrder::Operands kept = grammar_.order(rule).sorted(right.size());
    std::erase_if(kept, [&](std::uint32_t at) { return !analysis_.derives_words(right[at]); });
    if (kept.empty()) return none<OperatorId>;
    return grammar_.rule(rule).shuffle ? of_shuffle(rule, kept) : chain(Kind::sequence, rule, kept);
  }

  // NOLINTNEXTLINE(misc-no-recursion): no deeper than `limits::ordered_operands`
  OperatorId of_shuffle(RuleId rule, const OperandOrder::Operands& operands) {
    if (operands.size() == 1) return of(grammar_.right(rule)[operands[0]]);
    const OperandOrder& order = grammar_.order(rule);
    const auto [kind, first, second] = order.split(operands);
    if (kind != OperandOrder::Split::Kind::prime) {
      const OperatorId left = of_shuffle(rule, first);
      return pair(kind == OperandOrder::Split::Kind::series ? Kind::sequence : Kind::shuffle, left,
                  of_shuffle(rule, second));
    }
    const OperatorId unordered = chain(Kind::shuffle, rule, operands);
    const OperatorId id = graph_.operators_.add({Kind::ordered, graph_[unordered].length});
    edges_.emplace_back(id, unordered);
    Ordered& ordered = graph_.ordered_[id] = {{}, order.among(operands)};
    for (const std::uint32_t at : operands)
      ordered.operands.push_back(of(grammar_.right(rule)[at]));
    return id;
  }

  OperatorId chain(Kind kind, RuleId rule, const OperandOrder::Operands& places) {
    OperatorId made = none<OperatorId>;
    for (const std::uint32_t at : places) {
      const OperatorId next = of(grammar_.right(rule)[at]);
      made = made == none<OperatorId> ? next : pair(kind, made, next);
    }
    return made;
  }

  /// Rules that begin alike share operators.
  OperatorId pair(Kind kind, OperatorId first, OperatorId second) {
    auto& known = kind == Kind::sequence ? sequences_ : shuffles_;
    const auto [entry, fresh] = known.try_emplace(pair_key(first, second));
    if (!fresh) return entry->second;
    const OperatorId id = entry->second = graph_.operators_.add(
        {kind, std::min(graph_[first].length + graph_[second].length, ShortestTrees::too_long)});
    edges_.insert(edges_.end(), {{id, first}, {id, second}});
    if (kind == Kind::shuffle) graph_.shuffles_.push_back(id);
    return id;
  }

  OperatorGraph& graph_;
  const Grammar& grammar_;
  const Analysis& analysis_;
  const ShortestTrees shortest_{grammar_};
  std::vector<Symbol> todo_;
  Graph<OperatorId>::Pairs edges_;
  boost::unordered_flat_map<std::uint64_t, OperatorId> sequences_;
  boost::unordered_flat_map<std::uint64_t, OperatorId> shuffles_;
};

OperatorGraph::OperatorGraph(const Language& language)
    : lexicon_(language.lexicon),
      of_symbol_(language.grammar.symbol_count(), none<OperatorId>),
      uses_(language.lexicon) {
  Graph<OperatorId>::Pairs edges = Builder(*this, language).run();
  parts_ = {size(), edges};
  for (auto& [whole, part] : edges) std::swap(whole, part);
  part_of_ = {size(), edges};
  // Tarjan's search lists the members of a cycle from the last that it has entered.
  const Components<OperatorId> components(parts_);
  ranks_.resize(size());
  for (std::uint32_t next = 0; const Component component : components.ids()) {
    for (const OperatorId member : components.members(component)) ranks_[member] = next++;
  }
}

std::span<const OperatorId> OperatorGraph::operands(OperatorId id) const {
  return operators_[id].kind == Operator::Kind::ordered ? ordered_.at(id).operands : parts(id);
}

bool OperatorGraph::precedes(OperatorId id, std::size_t first, std::size_t second) const {
  const Operator::Kind kind = operators_[id].kind;
  if (kind != Operator::Kind::ordered) return kind == Operator::Kind::sequence && first < second;
  return ordered_.at(id).order.precedes(id_at<std::uint32_t>(first), id_at<std::uint32_t>(second));
}

void OperatorGraph::append_shortest(OperatorId id, std::vector<Symbol>& words) const {
  if (operators_[id].length == 0) return;
  for (std::vector todo{id}; !todo.empty();) {
    poll_budget();
    const OperatorId next = todo.back();
    todo.pop_back();
    const Operator& own = operators_[next];
    if (own.length == 0) continue;
    if (own.kind == Operator::Kind::word) {
      words.push_back(own.word);
    } else if (own.kind == Operator::Kind::choice) {
      todo.push_back(own.shortest);
    } else {
      todo.insert(todo.end(), parts(next).rbegin(), parts(next).rend());
    }
  }
}

OperatorGraph::Uses OperatorGraph::find_uses(Token word) const {
  std::vector<OperatorId> seeds;
  for (const Symbol symbol : lexicon_.words_of(word)) {
    if (of_symbol_[symbol] != none<OperatorId>) seeds.push_back(of_symbol_[symbol]);
  }
  Uses uses{Bits<OperatorId>(size())};
  flood<OperatorId>(part_of_, seeds, uses.within);
  seeds.clear();
  for (const OperatorId shuffle : shuffles_) {
    const std::span<const OperatorId> both = parts(shuffle);
    if (uses.within.contains(both[0])) seeds.push_back(both[1]);
    if (uses.within.contains(both[1])) seeds.push_back(both[0]);
    uses.is_shared |= uses.within.contains(both[0]) && uses.within.contains(both[1]);
  }
  Bits<OperatorId> beside(size());
  flood<OperatorId>(parts_, seeds, beside);
  uses.beside = beside.members();
  return uses;
}

}  // namespace troupe::detail::plans
