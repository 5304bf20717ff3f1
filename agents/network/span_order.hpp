// The dependency order of the items of one span, which depend on each other through unit rules and
// nullable symbols.
//
// That is the same for every span, so it is worked out once for a trie: an order in which to
// evaluate its agents, the cycles among them, and the rules' weights in each semiring.

#pragma once

#include <map>
#include <vector>

#include "agents/network/wiring.hpp"
#include "forest/queries/equations.hpp"

namespace troupe::detail::network {

/// A part of a derivation within one span: the item of a hub or a Type-3 agent, or a word.
struct Operand {
  enum class Kind : std::uint8_t { absent, spanning, empty };

  Kind kind = Kind::absent;
  AgentId agent = none<AgentId>;  ///< the manager for a word
  Symbol symbol = none<Symbol>;
};

/// Calls `visit(target, rule, left, right)` for the derivations that end at the right symbol `id`,
/// and in which one part has all the words. Those with the later split come first. If `empty`, it
/// visits instead the derivation that has no word.
template <class Visit>
void for_each_span_term(const Wiring& trie, AgentId id, bool empty, Visit visit) {
  constexpr auto spanning = Operand::Kind::spanning;
  const Agent& agent = trie[id];
  const auto own = [&](Operand::Kind kind) {
    return Operand{kind, trie.hub(agent.symbol), agent.symbol};
  };
  const auto before = [&](Operand::Kind kind) {
    const Agent& previous = trie[agent.previous];
    return previous.role == Role::type2 ? Operand{kind, trie.hub(previous.symbol), previous.symbol}
                                        : Operand{kind, agent.previous};
  };
  const auto add = [&](const Operand& left, const Operand& right) {
    if (agent.ends != none<RuleId>) visit(agent.hub, agent.ends, left, right);
    if (agent.role == Role::type3 && agent.continues) visit(id, none<RuleId>, left, right);
  };
  const bool nullable =
      !trie.empty_rules().empty() && trie.language().analysis.nullable(agent.symbol);
  if (agent.role == Role::type2 && (nullable || !empty)) add({}, own(spanning));
  if (agent.role != Role::type3) return;
  if (empty && nullable && agent.after_nullable) add(before(spanning), own(spanning));
  if (!empty && nullable) add(before(spanning), own(Operand::Kind::empty));
  if (!empty && agent.after_nullable) add(before(Operand::Kind::empty), own(spanning));
}

class SpanOrder {
 public:
  struct Cycle {
    std::vector<AgentId> members;  ///< sorted
    Symbol first_symbol;           ///< that names it
    LinearEquations equations;     ///< of its members' inside weights, if `sums_weights`
    bool diverges;
  };

  explicit SpanOrder(const Wiring& trie);

  /// An agent's items depend only on those of the same component or a lower one.
  Component component(AgentId id) const { return components_.of(id); }
  /// Null unless the component is cyclic.
  const Cycle* cycle(Component component) const {
    return components_.cyclic(component) ? &cycles_.at(component) : nullptr;
  }
  bool has_cycles() const { return !cycles_.empty(); }
  /// Whether all cycles consist of unit rules over words, so that their equations are known.
  bool sums_weights() const { return sums_weights_; }
  /// The cycles that diverge, in the order in which they are blamed.
  const std::vector<Component>& diverging() const { return diverging_; }

  /// These are by `weight_index`. A cost is the negated logarithm of a weight.
  static std::uint32_t weight_index(RuleId rule) { return raw(rule) + 1; }
  const std::vector<double>& costs() const { return costs_; }
  const std::vector<float>& cost_bounds() const { return cost_bounds_; }
  const std::vector<ScaledFloat>& weights() const { return weights_; }

 private:
  void add_cycle(const Wiring& trie, Component component);

  Components<AgentId> components_;
  std::map<Component, Cycle> cycles_;
  bool sums_weights_ = true;
  std::vector<Component> diverging_;
  std::vector<double> costs_{0};
  std::vector<float> cost_bounds_{0};
  std::vector<ScaledFloat> weights_{ScaledFloat::one()};
};

}  // namespace troupe::detail::network
