#include "agents/network/memory_reader.hpp"

namespace troupe::detail::network {

ItemName MemoryReader::passed_by(const Wiring& wiring, AgentId id, Position from, Position to,
                                 ValueId value) {
  const Agent& agent = wiring[id];
  return {agent.role == Role::type2 ? owner_of(agent.symbol) : owner_of(id), from, to, value};
}

AgentId MemoryReader::maker_of(const Wiring& wiring, Owner owner) {
  return is_agent(owner) ? id_at<AgentId>(raw(owner)) : wiring.hub(symbol_of(owner));
}

AgentMemory& MemoryReader::memory_of(Owner owner) const {
  return transport_.items(maker_of(*context_.wiring, owner));
}

const ItemRecord* MemoryReader::node_of(const ItemName& name) const {
  const AgentMemory& memory = memory_of(name.owner);
  const ItemId ref = memory.nodes.find(name);
  return ref == none<ItemId> ? nullptr : &memory.nodes[ref];
}

/// Visits the item `name` if there is one, and if `any_value`, the others of its span.
template <class Visit>
void MemoryReader::for_each_value(ItemName name, bool any_value, Visit visit) const {
  if (node_of(name) != nullptr) visit(name);
  if (!any_value || is_agent(name.owner)) return;
  memory_of(name.owner).for_each_value(name, [&](ValueId value) {
    visit(ItemName{name.owner, name.from, name.to, value});
  });
}

double MemoryReader::find(const ItemName& item, double /*limit*/,
                          std::vector<ChartDerivation>& derivations) {
  const Wiring& wiring = *context_.wiring;
  const ItemRecord* const node = node_of(item);
  if (node == nullptr) return unlimited;
  if (!is_agent(item.owner)) {
    memory_of(item.owner).for_each_link(*node, [&](const Link& link) {
      ChartDerivation derivation{id_at<RuleId>(link.first)};
      const AgentId last = wiring.last(derivation.rule);
      if (last != none<AgentId>)
        derivation.parts[0].name =
            passed_by(wiring, last, item.from, item.to, id_at<ValueId>(link.second));
      // Items from another machine may be wrong.
      const Symbol child = symbol_of(derivation.parts[0].name.owner);
      if (child == none<Symbol> || wiring.hub(child) != manager ||
          node_of(derivation.parts[0].name) != nullptr)
        derivations.push_back(derivation);
    });
    return unlimited;
  }
  // After edits, neighbouring positions may have names that are far apart.
  constexpr std::uint32_t few_names = 8;
  if (context_.editable && node->highest_split - node->lowest_split > few_names) {
    search_back(item, *node, derivations);
  } else {
    for (std::size_t at = node->lowest_split; at <= node->highest_split; ++at)
      add_joins(item, id_at<Position>(at), derivations);
  }
  return unlimited;
}

void MemoryReader::search_back(const ItemName& item, const ItemRecord& node,
                               std::vector<ChartDerivation>& derivations) const {
  const std::size_t all_but_one = derivations.size() + node.joins - 1;
  std::uint32_t unfound = node.splits;
  for (Position split = item.to;; split = before_(split)) {
    if (exact_splits_ && derivations.size() == all_but_one)
      return add_joins(item, id_at<Position>(unfound), derivations);
    const std::size_t found = derivations.size();
    add_joins(item, split, derivations);
    if (derivations.size() > found) unfound ^= raw(split);
    if (split == item.from) return;
  }
}

void MemoryReader::add_joins(const ItemName& item, Position split,
                             std::vector<ChartDerivation>& derivations) const {
  const Wiring& wiring = *context_.wiring;
  const Agent& agent = wiring[id_at<AgentId>(raw(item.owner))];
  const bool any_value = context_.checker != nullptr && !agent.valued;
  const auto [list, last] = item.value == ValueId{}
                                ? std::pair<ValueId, ValueId>()
                                : context_.checker->values()->halves(item.value);
  for_each_value({owner_of(agent.symbol), split, item.to, last}, any_value,
                 [&, before = list](ItemName tree) {
                   for_each_value(passed_by(wiring, agent.previous, item.from, split, before),
                                  any_value, [&](ItemName left) {
                                    derivations.push_back({none<RuleId>, {{{left}, {tree}}}});
                                  });
                 });
}

}  // namespace troupe::detail::network
