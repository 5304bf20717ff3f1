#include "agents/network/memory.hpp"

#include <algorithm>

namespace troupe::detail::network {

// An edit takes items away in about the order of their arrival, or the reverse. So the search goes
// outward in both directions from where the last one ended.
EntryId AgentMemory::search(Ring ring, const StoredMessage& item, std::size_t most_steps) const {
  EntryId forward = ring.first;
  EntryId backward = entries_[forward].previous;
  while (entries_[backward].item != item && entries_[forward].item != item) {
    if (forward == backward || entries_[forward].next == backward || --most_steps == 0)
      return none<EntryId>;
    forward = entries_[forward].next;
    backward = entries_[backward].previous;
  }
  return entries_[backward].item == item ? backward : forward;
}

// A list has an item for each element in one ring, and edits take those away in any order.
EntryId AgentMemory::look_up(CellId cell, Ring Cell::*which, const StoredMessage& item) {
  constexpr std::size_t long_search = 256;
  const Ring ring = cells[cell].*which;
  const auto key_of = [&](const StoredMessage& named) {
    return EntryKey{pair_key(cell, named.name), which == &Cell::trees};
  };
  const auto take_known = [&] {
    if (!long_rings_) return none<EntryId>;
    auto& known = long_rings_.write();
    const auto found = known.find(key_of(item));
    if (found == known.end()) return none<EntryId>;
    const EntryId id = found->second;
    known.erase(found);
    return entries_[id].item == item ? id : none<EntryId>;
  };
  EntryId id = take_known();
  if (id == none<EntryId>) id = search(ring, item, long_search);
  if (id != none<EntryId>) return id;
  // The entries that the index lacks are the newest.
  for (EntryId at = ring.first; !reversible_;) {
    at = entries_[at].previous;
    if (!long_rings_.write().try_emplace(key_of(entries_[at].item), at).second || at == ring.first)
      break;
  }
  id = take_known();
  return id != none<EntryId> ? id : search(ring, item, SIZE_MAX);
}

bool AgentMemory::remove(CellId cell, Ring Cell::*which, const StoredMessage& item) {
  Ring& ring = cells[cell].*which;
  const EntryId id = ring.empty() ? none<EntryId> : look_up(cell, which, item);
  if (id == none<EntryId>) return false;
  bypass(id);
  if (id == ring.first || !long_rings_)
    ring.first = entries_[id].next == id ? none<EntryId> : entries_[id].next;
  retire({MemoryChange::Kind::entry_removed, raw(id)});
  return true;
}

// The links that the search passes are turned round. So taking all of a node's links away is
// linear, whether the oldest or the newest goes first.
bool AgentMemory::unlink(ItemId node, std::uint32_t first, std::uint32_t second) {
  const LinkId newest = nodes[node].links;
  LinkId passed = none<LinkId>;
  LinkId id = newest;
  while (id != none<LinkId> && (links_[id].first != first || links_[id].second != second)) {
    const LinkId next = std::exchange(links_[id].next, passed);
    passed = std::exchange(id, next);
  }
  const LinkId rest = id == none<LinkId> ? id : links_[id].next;
  if (passed != none<LinkId>) links_[newest].next = rest;
  nodes[node].links = passed == none<LinkId> ? rest : passed;
  if (id == none<LinkId>) return false;
  retire({MemoryChange::Kind::unlinked, raw(id), {raw(node)}});
  return true;
}

ItemId AgentMemory::add_item(const ItemName& name) {
  if (name.value != ValueId{}) {
    const ItemName all{name.owner, name.from, name.to, none<ValueId>};
    const ItemId list = nodes.find(all);
    link(list == none<ItemId> ? add_node(all) : list, raw(name.value), 0);
  }
  return add_node(name);
}

void AgentMemory::drop_item(ItemId ref) {
  const ItemName name = nodes[ref].key;
  drop_node(ref);
  if (name.value == ValueId{} || is_agent(name.owner)) return;
  const ItemId list = nodes.find({name.owner, name.from, name.to, none<ValueId>});
  unlink(list, raw(name.value), 0);
  if (!nodes[list].is_derived()) drop_node(list);
}

void AgentMemory::park(const Message& anti) {
  Message cancelled = anti;
  cancelled.anti = false;
  ++early_.write()[cancelled];
  if (reversible_) record(MemoryChange::Kind::parked, cancelled);
}

bool AgentMemory::meet(const Message& message) {
  if (!take_early(message)) return false;
  if (reversible_) record(MemoryChange::Kind::annihilated, message);
  return true;
}

bool AgentMemory::take_early(const Message& message) {
  auto& early = early_.write();
  const auto found = early.find(message);
  if (found == early.end()) return false;
  if (--found->second == 0) early.erase(found);
  if (early.empty()) early_ = {};
  return true;
}

void AgentMemory::add_revival(const Message& revival) {
  manager_state_.write().revivals.push_back(revival);
  if (reversible_) record(MemoryChange::Kind::revival_added, revival);
}

std::vector<Message> AgentMemory::take_revivals() {
  std::vector<Message> revivals = std::exchange(manager_state_.write().revivals, {});
  for (std::size_t i = revivals.size(); reversible_ && i-- > 0;) {
    record(MemoryChange::Kind::revival_sent, revivals[i]);
  }
  return revivals;
}

std::size_t AgentMemory::MessageHash::operator()(const Message& message) const {
  const ItemName key{owner_of(message.target), message.from, message.to, message.value};
  return key.hash() + mix(message.note, message.subject, 0xC2B2AE3D27D4EB4F);
}

std::size_t AgentMemory::size() const {
  std::size_t total = cells.size() + nodes.size() + entries_.size() + links_.size();
  if (early_) total += early_->size();
  if (manager_state_) {
    total += manager_state_->revivals.size();
    total += static_cast<std::size_t>(std::ranges::count_if(
        manager_state_->predicted, [](std::uint64_t bits) { return bits != 0; }));
  }
  return total;
}

void AgentMemory::clear() {
  constexpr std::size_t always_kept = 1 << 15;
  const std::size_t capacity = cells.capacity() + nodes.capacity() + links_.capacity();
  if (capacity > always_kept + 16 * (cells.size() + nodes.size() + links_.size())) {
    *this = {};
    return;
  }
  cells.clear();
  nodes.clear();
  entries_.clear();
  links_.clear();
  masks_.clear();
  journal_ = nullptr;
  reversible_ = false;
  early_ = {};
  long_rings_ = {};
  if (manager_state_) {
    manager_state_.write().predicted.clear();
    manager_state_.write().revivals.clear();
  }
}

}  // namespace troupe::detail::network
