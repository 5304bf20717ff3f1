#include "forest/queries/inside.hpp"

#include <array>
#include <map>
#include <tuple>

#include "forest/model/component_search.hpp"
#include "forest/queries/equations.hpp"
#include "forest/queries/relaxation.hpp"

namespace troupe::detail {
namespace {

class Inside {
 public:
  Inside(const Grammar& grammar, const Forest& forest,
         const std::function<bool(Symbol)>& is_left_out)
      : grammar_(grammar), forest_(forest), is_left_out_(is_left_out) {}

  TotalWeight total() {
    ScaledFloat sum;
    Divergence divergence = no_divergence;
    for (const NodeId root : forest_.roots) {
      search_.explore(
          root, [&](NodeId id, std::vector<Term>& terms) { list_terms(id, terms); },
          [&](std::span<Member> members, bool cyclic) { weigh_component(members, cyclic); });
      sum = sum + weights_[root];
      divergence = std::min(divergence, divergence_of(root));
    }
    if (!sum.is_infinite()) return {sum.log(), std::nullopt};
    return {sum.log(), name_of_cycle(grammar_, divergence.second, false)};
  }

 private:
  /// A derivation. A lone part stands on the right.
  using Term = Forest::PackedNode;
  using Member = ComponentSearch<Term>::Member;
  /// The `cycle_rank` of the first symbol on a cycle that diverges.
  using Divergence = std::pair<bool, Symbol>;
  static constexpr Divergence no_divergence{true, none<Symbol>};

  /// An intermediate node that holds a whole right side is looked through, since not every engine
  /// makes one.
  void list_terms(NodeId id, std::vector<Term>& terms) {
    const auto first = std::ssize(terms);
    const auto own = forest_.packed_nodes(id);
    packed_nodes_.assign(own.begin(), own.end());
    const auto add = [&](RuleId rule, std::array<NodeId, 2> parts) {
      if (parts[1] == none<NodeId>) std::swap(parts[0], parts[1]);
      terms.push_back({rule, parts});
    };
    for (const auto& [rule, parts] : packed_nodes_) {
      const bool whole = rule != none<RuleId> && parts[0] != none<NodeId> &&
                         parts[1] == none<NodeId> && forest_.node(parts[0]).is_intermediate() &&
                         !forest_.node(parts[0]).is_word();
      if (!whole) {
        add(rule, parts);
        continue;
      }
      for (const Forest::PackedNode& inner : forest_.packed_nodes(parts[0])) add(rule, inner.parts);
    }
    if (std::ssize(terms) - first < 2) return;
    std::stable_sort(terms.begin() + first, terms.end(),
                     [&](const Term& a, const Term& b) { return order_of(a) < order_of(b); });
  }

  std::tuple<bool, std::uint32_t, std::uint32_t, std::uint32_t> order_of(const Term& term) const {
    if (term.parts[0] == none<NodeId>) return {true, raw(term.rule), 0, 0};
    const Forest::Node& left = forest_.node(term.parts[0]);
    const Forest::Node& right = forest_.node(term.parts[1]);
    if (left.from == left.to || right.from == right.to)
      return {true, raw(term.rule), ~right.from, 0};
    return {false, ~right.from, raw(right.symbol), raw(term.rule)};
  }

  ScaledFloat weight_of(NodeId id) const {
    return id == none<NodeId> ? ScaledFloat::one() : weights_[id];
  }
  ScaledFloat weight_of(RuleId rule) const {
    if (rule == none<RuleId>) return ScaledFloat::one();
    const Rule& own = grammar_.rule(rule);
    return ScaledFloat::of(is_left_out_ && is_left_out_(own.left) ? 0 : own.weight);
  }
  ScaledFloat weight_of(const Term& term) const {
    return weight_of(term.parts[0]) * (weight_of(term.parts[1]) * weight_of(term.rule));
  }

  Divergence divergence_of(NodeId id) const {
    const auto found = divergences_.find(id);
    return found == divergences_.end() ? no_divergence : found->second;
  }

  void weigh_component(std::span<Member> members, bool cyclic) {
    weights_.resize(forest_.node_count());
    Divergence divergence = no_divergence;
    if (cyclic && !solve(members)) {
      for (const Member& member : members)
        divergence = std::min(divergence, cycle_rank(grammar_, forest_.node(member.id).symbol));
    } else if (!cyclic) {
      const NodeId id = members.front().id;
      ScaledFloat sum =
          forest_.node(id).is_word() ? ScaledFloat::of_log(forest_.score(id)) : ScaledFloat{};
      for (const Term& term : search_.edges(members.front())) sum = sum + weight_of(term);
      weights_[id] = sum;
    }
    propagate_divergence(members, divergence);
  }

  /// Infinite nodes inherit the diverging cycle of the parts that make them infinite.
  void propagate_divergence(std::span<const Member> members, Divergence divergence) {
    const auto unbounded = [&](const Member& member) { return weights_[member.id].is_infinite(); };
    if (std::ranges::none_of(members, unbounded)) return;
    for (const Member& member : members) {
      for (const Term& term : search_.edges(member)) {
        if (weight_of(term).is_infinite())
          divergence =
              std::min({divergence, divergence_of(term.parts[0]), divergence_of(term.parts[1])});
      }
    }
    for (const Member& member : members) {
      if (unbounded(member)) divergences_[member.id] = divergence;
    }
  }

  /// Returns false if the cycle itself diverges.
  bool solve(std::span<Member> members) {
    std::ranges::stable_sort(members, {}, [&](const Member& member) {
      const Forest::Node& node = forest_.node(member.id);
      return std::tuple(node.symbol, node.from, node.to, forest_.fingerprint(member.id));
    });
    unknowns_.clear();
    for (const Member& member : members) unknowns_.emplace(member.id, unknowns_.size());
    const auto linear = [&](const Member& member) {
      return std::ranges::none_of(search_.edges(member), [&](const Term& term) {
        return unknowns_.contains(term.parts[0]) && unknowns_.contains(term.parts[1]);
      });
    };
    if (std::ranges::all_of(members, linear)) return solve_linear(members);
    if (solve_quadratic(members)) return true;
    for (const Member& member : members)
      weights_[member.id] = weights_[member.id] * ScaledFloat::infinity();
    return false;
  }

  bool solve_linear(std::span<const Member> members) {
    LinearEquations equations(members.size());
    std::vector<ScaledFloat> values(members.size());
    for (std::size_t row = 0; row < members.size(); ++row) {
      for (Term term : search_.edges(members[row])) {
        const auto unknown =
            std::ranges::find_if(term.parts, [&](NodeId part) { return unknowns_.contains(part); });
        if (unknown == term.parts.end()) {
          values[row] = values[row] + weight_of(term);
        } else {
          const std::size_t column = unknowns_.at(std::exchange(*unknown, none<NodeId>));
          equations.add(row, column, weight_of(term));
        }
      }
    }
    const bool finite = equations.eliminate();
    equations.solve(values);
    for (std::size_t row = 0; row < members.size(); ++row) weights_[members[row].id] = values[row];
    return finite;
  }

  /// Each node's weight is sought as a multiple of its heaviest derivation, which keeps the numbers
  /// in range.
  bool solve_quadratic(std::span<const Member> members) {
    const auto improve = [&](const Member& member) {
      const ScaledFloat before = weights_[member.id];
      for (const Term& term : search_.edges(member))
        weights_[member.id] = std::max(weights_[member.id], weight_of(term));
      return before < weights_[member.id];
    };
    if (!relax(members, improve)) return false;

    const auto index_of = [&](NodeId id) {
      const auto found = unknowns_.find(id);
      return found == unknowns_.end() ? members.size() : found->second;
    };
    QuadraticEquations equations(members.size());
    for (const Member& member : members) {
      const ScaledFloat heaviest = weights_[member.id];
      if (heaviest.is_infinite()) return false;
      if (heaviest.is_zero()) continue;
      for (const Term& term : search_.edges(member)) {
        equations.add(index_of(member.id), {(weight_of(term) / heaviest).number(),
                                            {index_of(term.parts[0]), index_of(term.parts[1])}});
      }
    }
    const auto multiples = equations.solve();
    if (!multiples) return false;
    for (const auto& [id, index] : unknowns_)
      weights_[id] = weights_[id] * ScaledFloat::of((*multiples)[index]);
    return true;
  }

  const Grammar& grammar_;
  const Forest& forest_;
  const std::function<bool(Symbol)>& is_left_out_;
  ComponentSearch<Term> search_;
  Table<NodeId, ScaledFloat> weights_;
  std::map<NodeId, Divergence> divergences_;
  std::map<NodeId, std::size_t> unknowns_;  // of the cycle that is being solved
  std::vector<Forest::PackedNode> packed_nodes_;
};

}  // namespace

TotalWeight total_weight(const Grammar& grammar, const Forest& forest,
                         const std::function<bool(Symbol)>& is_left_out) {
  return Inside(grammar, forest, is_left_out).total();
}

}  // namespace troupe::detail
