#include "agents/network/wiring.hpp"

#include <algorithm>

#include "agents/network/span_order.hpp"
#include "base/limits/budget.hpp"

namespace troupe::detail::network {

/// What only some sentences need.
struct Wiring::Derived {
  Lazy<Wiring> trie;
  Lazy<Table<AgentId, AgentId>> in_trie;
  Lazy<SpanOrder> span_order;
};

Wiring::Wiring(const Language& language, Shape shape, const Oracle* oracle)
    : language_(&language),
      oracle_(oracle),
      shape_(shape),
      hubs_(language.grammar.symbol_count(), none<AgentId>),
      empty_rule_(language.grammar.nonterminal_count(), none<RuleId>),
      builders_(language.grammar.rule_count(), none<AgentId>),
      lasts_(language.grammar.rule_count(), none<AgentId>),
      joined_(language.grammar.symbol_count()),
      derived_(std::make_unique<Derived>()) {
  agents_.reserve(language.grammar.occurrence_count() + 1);
  agents_.add({});
  for (const Symbol word : language.grammar.words()) hubs_[word] = manager;
  if (shape == Shape::occurrences) {
    add_occurrences();
  } else {
    add_trie();
  }
  working_ = size();
  if (shape == Shape::delegated) add_delegating();
  if (language.grammar.features() != nullptr) place_in_rules();
  link_agents();
  find_corners();
}

Wiring::Wiring(Wiring&&) noexcept = default;
Wiring& Wiring::operator=(Wiring&&) noexcept = default;
Wiring::~Wiring() = default;

const Wiring& Wiring::trie() const {
  if (shape_ != Shape::occurrences) return *this;
  return derived_->trie.get([&] { return Wiring(*language_, Shape::fused, oracle_); });
}

AgentId Wiring::in_trie(AgentId id) const {
  if (shape_ != Shape::occurrences) return id;
  return derived_->in_trie.get([&] {
    const Wiring& other = trie();
    Table<AgentId, AgentId> same(size(), none<AgentId>);
    for (const RuleId rule : language_->grammar.rules()) {
      for (AgentId own = last(rule), there = other.last(rule); there != none<AgentId>;
           own = agents_[own].previous, there = other[there].previous) {
        same[own] = there;
      }
    }
    return same;
  })[id];
}

const SpanOrder& Wiring::span_order() const {
  return derived_->span_order.get([&] { return SpanOrder(*this); });
}

void Wiring::add_occurrences() {
  const Grammar& grammar = language_->grammar;
  std::vector<AgentId> shared;
  for (const RuleId rule : grammar.rules()) {
    if (grammar.backbone(rule) != rule) continue;
    shared.clear();
    add_rule(rule, add_builder(grammar.rule(rule).left, Role::type1), shared);
  }
  for (const Symbol symbol : grammar.nonterminals()) {
    if (covered(symbol) && !grammar.rules_of(symbol).empty()) add_builder(symbol, Role::semantic);
  }
}

void Wiring::add_trie() {
  const Grammar& grammar = language_->grammar;
  std::vector<RuleId> rules;
  std::vector<AgentId> shared;
  for (const Symbol symbol : grammar.nonterminals()) {
    if (grammar.rules_of(symbol).empty()) continue;
    const AgentId hub = add_builder(symbol, covered(symbol) ? Role::semantic : Role::type1);
    rules.clear();
    for (const RuleId rule : grammar.rules_of(symbol)) {
      if (language_->analysis.usable(rule)) rules.push_back(rule);
    }
    // In this order a rule shares its longest prefix with the rule before it.
    std::ranges::sort(rules, [&](RuleId a, RuleId b) {
      return std::ranges::lexicographical_compare(grammar.right(a), grammar.right(b));
    });
    shared.clear();
    for (const RuleId rule : rules) {
      const bool is_hub = fused() || (rule == rules.front() && !covered(symbol));
      add_rule(rule, is_hub ? hub : add_builder(symbol, Role::type1), shared);
    }
  }
}

std::size_t Wiring::occurrences() const {
  const Grammar& grammar = language_->grammar;
  if (grammar.features() == nullptr) return grammar.occurrence_count();
  std::size_t count = 0;
  for (const RuleId rule : grammar.rules())
    count += grammar.backbone(rule) == rule ? 1 + grammar.rule(rule).length : 0;
  return count;
}

/// A feature rule also gets the agents of its backbone rule.
void Wiring::place_in_rules() {
  const Grammar& grammar = language_->grammar;
  dots_.assign(size(), {none<RuleId>, 0});
  for (const RuleId rule : grammar.rules()) {
    const RuleId backbone = grammar.backbone(rule);
    builders_[rule] = builders_[backbone];
    lasts_[rule] = lasts_[backbone];
    if (backbone != rule || builders_[rule] == none<AgentId>) continue;
    dots_[builders_[rule]] = {rule, 0};
    std::uint32_t depth = grammar.rule(rule).length;
    for (AgentId id = lasts_[rule]; id != none<AgentId>; id = agents_[id].previous)
      dots_[id] = {rule, depth--};
  }
}

/// They have no links, and get no message.
void Wiring::add_delegating() {
  const Grammar& grammar = language_->grammar;
  std::size_t all = occurrences() + 1;
  for (const Symbol symbol : grammar.nonterminals())
    all += covered(symbol) && !grammar.rules_of(symbol).empty() ? 1U : 0U;
  agents_.resize(all, {.role = Role::delegating});
}

AgentId Wiring::add_builder(Symbol symbol, Role role) {
  const AgentId id = agents_.add({.role = role,
                                  .cyclic = language_->analysis.cyclic(symbol),
                                  .symbol = symbol,
                                  .parent = symbol});
  if (hubs_[symbol] == none<AgentId> || role == Role::semantic) hubs_[symbol] = id;
  return id;
}

/// Uses the agents in `shared` as far as their symbols fit, and leaves the rule's agents there.
void Wiring::add_rule(RuleId rule, AgentId builder, std::vector<AgentId>& shared) {
  const Symbol left = language_->grammar.rule(rule).left;
  const auto right = language_->grammar.right(rule);
  builders_[rule] = builder;
  if (right.empty()) {
    empty_rule_[left] = rule;
    empty_rules_.push_back(rule);
    return;
  }
  bool all_nullable = true;
  for (std::size_t i = 0; i < right.size(); ++i) {
    poll_budget();
    if (i >= shared.size() || agents_[shared[i]].symbol != right[i]) {
      shared.resize(i);
      shared.push_back(agents_.add({.role = i == 0 ? Role::type2 : Role::type3,
                                    .after_nullable = i > 0 && all_nullable,
                                    .cyclic = language_->analysis.cyclic(left),
                                    .valued = covered(left),
                                    .symbol = right[i],
                                    .parent = left,
                                    .previous = i == 0 ? none<AgentId> : shared[i - 1]}));
    }
    all_nullable = all_nullable && language_->analysis.nullable(right[i]);
  }
  lasts_[rule] = shared[right.size() - 1];
  agents_[lasts_[rule]].ends = rule;
  agents_[lasts_[rule]].builder = builder;
}

void Wiring::link_agents() {
  Lists<AgentId, Step>::Pairs steps;
  Lists<Symbol, AgentId>::Pairs users;
  steps.reserve(size());
  users.reserve(size());
  Lists<Symbol, FirstOccurrence>::Pairs first_occurrences;
  first_occurrences.reserve(size());
  for (const AgentId id : ids()) {
    Agent& agent = agents_[id];
    if (agent.parent != none<Symbol>) agent.hub = hubs_[agent.parent];
    if (agent.role == Role::type3) {
      steps.push_back({agent.previous, {agent.symbol, id}});
      joined_.insert(agent.symbol);
      agents_[agent.previous].continues = true;
    }
    if (agent.role == Role::type2 || agent.after_nullable)
      first_occurrences.push_back({agent.symbol, {id, agent.parent}});
    if (agent.role == Role::type2 || agent.role == Role::type3)
      users.emplace_back(agent.symbol, id);
  }
  steps_ = {{size(), steps}, language_->grammar.nonterminal_count()};
  users_ = {hubs_.size(), users};
  first_occurrences_ = {hubs_.size(), first_occurrences};
}

void Wiring::find_corners() {
  const Grammar& grammar = language_->grammar;
  Lists<Symbol, Step>::Pairs corners;
  std::vector<Step> own;
  for (const Symbol symbol : grammar.nonterminals()) {
    own.clear();
    for (const RuleId rule : grammar.rules_of(symbol)) {
      const auto opening = language_->analysis.opening(rule);
      if (opening.empty()) continue;
      AgentId first = lasts_[rule];
      while (agents_[first].previous != none<AgentId>) first = agents_[first].previous;
      own.push_back({opening.front(), first});
      for (const Symbol hidden : opening.subspan(1)) own.push_back({hidden, none<AgentId>});
    }
    std::ranges::sort(own);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (i == 0 || own[i].symbol != own[i - 1].symbol) {
        corners.emplace_back(symbol, own[i]);
      } else if (own[i].agent != own[i - 1].agent) {
        agents_[own[i - 1].agent].sibling = own[i].agent;
      }
    }
  }
  corners_ = {{grammar.nonterminal_count(), corners}, grammar.nonterminal_count()};
}

}  // namespace troupe::detail::network
