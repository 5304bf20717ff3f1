// The topology of the network: which agents a grammar compiles to, and who sends to whom.
//
// Agent 0 is the manager. The others follow the rules in file order, each rule's left symbol
// (Type-1), then its first right symbol (Type-2), then the rest (Type-3). One Type-1 agent of each
// nonterminal, that of its first rule, is its hub: it packs the trees of all the nonterminal's
// rules and distributes them. The manager is the hub of the words. A nonterminal that a filter
// covers has a semantic agent as its hub; those agents come last. In a feature grammar every
// nonterminal has one, and the other agents are those of the backbone.
//
// Fused wiring keeps only the hubs of the Type-1 agents (section 4.2 of Yonezawa and Ohsawa), and
// lets the rules of a nonterminal share the agents of their common prefix. Delegated wiring has all
// agents, but of the occurrences with the same prefix one does the work of all. Both number the
// agents of a nonterminal together, its hub first, so that they form a trie.

#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "agents/network/message.hpp"
#include "agents/semantics/oracle.hpp"
#include "grammar/model/language.hpp"
#include "grammar/model/symbol_index.hpp"

namespace troupe::detail::network {

enum class Role : std::uint8_t { managing, type1, type2, type3, semantic, delegating };

inline const char* name_of(Role role) {
  return std::array{"manager", "type1", "type2", "type3", "semantic", "delegating"}.at(
      static_cast<std::size_t>(role));
}

/// A link to the agent that takes trees of `symbol` next.
struct Step {
  Symbol symbol;
  AgentId agent;

  auto operator<=>(const Step&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct Agent {
  Role role = Role::managing;
  /// A Type-3 agent whose left neighbours may all be empty.
  bool after_nullable = false;
  /// In a rule of a cyclic nonterminal.
  bool cyclic = false;
  /// In a rule of a nonterminal that has a semantic agent, which needs the children's values.
  bool valued = false;
  /// Whether it has a right neighbour.
  bool continues = false;
  Symbol symbol = none<Symbol>;
  /// The left side of its rule.
  Symbol parent = none<Symbol>;
  /// The rule that it ends, and where the whole right side goes.
  RuleId ends = none<RuleId>;
  AgentId builder = none<AgentId>;
  /// The hub of its parent.
  AgentId hub = none<AgentId>;
  /// The next Type-2 agent with the same `symbol` and `parent`. One subscription serves them all.
  AgentId sibling = none<AgentId>;
  /// Its left neighbour.
  AgentId previous = none<AgentId>;
};

/// An agent that takes a tree as the first part of its rule that has words.
struct FirstOccurrence {
  AgentId agent;
  Symbol parent;
};

class SpanOrder;

class Wiring {
 public:
  enum class Shape { occurrences, delegated, fused };

  /// `language` and `oracle` must outlive the wiring.
  Wiring(const Language& language, Shape shape, const Oracle* oracle = nullptr);

  Wiring(Wiring&&) noexcept;
  Wiring& operator=(Wiring&&) noexcept;
  ~Wiring();

  const Language& language() const { return *language_; }
  /// Null without a filter or features.
  const Oracle* oracle() const { return oracle_; }
  bool fused() const { return shape_ == Shape::fused; }
  std::size_t size() const { return agents_.size(); }
  /// How many agents come before those that delegate.
  std::size_t working() const { return working_; }
  IdRange<AgentId> ids() const { return agents_.ids(); }
  const Agent& operator[](AgentId id) const { return agents_[id]; }
  /// Whether an agent is itself the hub to which its trees go.
  bool is_hub(AgentId id) const { return agents_[id].hub == id; }

  /// How many agents there are for the symbols of rules, unless they are fused.
  std::size_t occurrences() const;
  /// An agent's place in a rule. Only for a feature grammar is the rule known.
  RuleDot dot(AgentId id) const { return dots_.empty() ? RuleDot{none<RuleId>, 0} : dots_[id]; }

  /// None for a nonterminal without rules.
  AgentId hub(Symbol symbol) const { return hubs_[symbol]; }
  /// The Type-1 agent that is given a rule's right side.
  AgentId builder(RuleId rule) const { return builders_[rule]; }
  /// The agent of a rule's last right symbol; none for an empty rule.
  AgentId last(RuleId rule) const { return lasts_[rule]; }
  /// Each agent's right neighbours.
  const SymbolIndex<AgentId, Step>& steps() const { return steps_; }
  /// All Type-2 and Type-3 agents of a symbol, in order.
  std::span<const AgentId> users(Symbol symbol) const { return users_[symbol]; }
  /// What can stand first in each nonterminal's usable rules, each with its first Type-2
  /// agent. A symbol that only comes first after empty ones has none.
  const SymbolIndex<Symbol, Step>& corners() const { return corners_; }
  /// A nonterminal's empty rule, or none.
  RuleId empty_rule(Symbol symbol) const { return empty_rule_[symbol]; }
  std::span<const RuleId> empty_rules() const { return empty_rules_; }

  /// This wiring if it is a trie, and else the fused one. The members below are for a trie.
  const Wiring& trie() const;
  /// The agent that stands for `id` there; none if its rule is unusable.
  AgentId in_trie(AgentId id) const;
  /// A symbol's Type-2 agents, and its Type-3 agents whose left neighbours may all be empty.
  std::span<const FirstOccurrence> first_occurrences(Symbol symbol) const {
    return first_occurrences_[symbol];
  }
  /// Whether a Type-3 agent has the symbol, so that its trees matter to earlier starts.
  bool is_joined(Symbol symbol) const { return joined_.contains(symbol); }
  const SpanOrder& span_order() const;

 private:
  struct Derived;

  void add_occurrences();
  void add_trie();
  void add_delegating();
  bool covered(Symbol symbol) const { return oracle_ != nullptr && oracle_->covers(symbol); }
  AgentId add_builder(Symbol symbol, Role role);
  void add_rule(RuleId rule, AgentId builder, std::vector<AgentId>& shared);
  void place_in_rules();
  void link_agents();
  void find_corners();

  const Language* language_;
  const Oracle* oracle_;
  Shape shape_;
  std::size_t working_ = 0;
  Table<AgentId, Agent> agents_;
  Table<Symbol, AgentId> hubs_;
  Table<Symbol, RuleId> empty_rule_;
  Table<RuleId, AgentId> builders_;
  Table<RuleId, AgentId> lasts_;
  Table<AgentId, RuleDot> dots_;
  std::vector<RuleId> empty_rules_;
  SymbolIndex<AgentId, Step> steps_;
  Lists<Symbol, AgentId> users_;
  SymbolIndex<Symbol, Step> corners_;
  Lists<Symbol, FirstOccurrence> first_occurrences_;
  Bits<Symbol> joined_;
  std::unique_ptr<Derived> derived_;
};

}  // namespace troupe::detail::network
