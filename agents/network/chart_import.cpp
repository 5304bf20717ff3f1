#include "agents/network/chart_import.hpp"

namespace troupe::detail::network {

ItemsByColumn items_by_column(const Wiring& wiring, std::span<const AgentMemory* const> memories,
                              std::size_t length, std::uint32_t block) {
  const Wiring& trie = wiring.trie();
  ItemsByColumn::Pairs items;
  std::size_t all = 0;
  for (const AgentMemory* const memory : memories) all += memory->nodes.size();
  items.reserve(all);
  for (const AgentMemory* const memory : memories) {
    const std::span<const ItemRecord> nodes = memory->nodes.all();
    for (const ItemId ref : IdRange<ItemId>(0, nodes.size())) {
      const auto [owner, from, to, value] = nodes[raw(ref)].key;
      if (raw(to) > length || from >= to) continue;
      const AgentId agent =
          is_agent(owner) ? wiring.in_trie(id_at<AgentId>(raw(owner))) : trie.hub(symbol_of(owner));
      Starts starts = memory->starts(ref);
      if (const std::uint32_t before = raw(to) - raw(from); before < widest_block)
        starts &= (Starts{1} << before) - 1;
      if (agent != none<AgentId> && agent != manager && starts != 0)
        items.push_back({to, {starts << (raw(from) % block), agent, raw(from) / block}});
    }
  }
  return {length + 1, items};
}

}  // namespace troupe::detail::network
