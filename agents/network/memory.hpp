// The agents' state for one sentence: their stored messages, items and derivation links.
//
// Every record names its owner, so a transport may give each agent a memory of its own or let many
// share one. No agent reads another's records.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <span>
#include <vector>

#include "agents/network/derivation_finder.hpp"
#include "agents/network/journal.hpp"
#include "agents/network/message.hpp"
#include "agents/network/record_containers.hpp"

namespace troupe::detail::network {

/// Where an agent keeps an item. It means nothing to other agents.
enum class ItemId : std::uint32_t {};
enum class EntryId : std::uint32_t {};
enum class CellId : std::uint32_t {};
enum class LinkId : std::uint32_t {};

/// A stored message, less what its cell already says.
struct StoredMessage {
  std::uint32_t name = 0;  ///< the end that is not the cell's, a subscriber, a symbol or a token
  Token ahead{};
  std::uint64_t payload = 0;  ///< its starts, or with single starts its note and value

  bool operator==(const StoredMessage&) const = default;
};

/// Items in the order of their arrival.
struct Ring {
  EntryId first = none<EntryId>;
  bool empty() const { return first == none<EntryId>; }
};

/// What one owner holds at one position: the trees of the block that begins there, and what waits.
struct Cell {
  struct Key {
    Owner owner;
    Position at;

    bool operator==(const Key&) const = default;
    std::uint64_t hash() const {
      return mix(raw(owner), raw(at) / 16, 0x9E3779B97F4A7C15) +
             (std::uint64_t{raw(at) % 16} << 32U);
    }
  };

  Key key;
  CellId next;
  Ring waiting{};  ///< a Type-3 agent's left parts; a hub's subscribers
  Ring trees{};
  /// At a hub, how many subscribers make it want its symbol; in a block, where any do.
  std::uint64_t wanting = 0;
  Starts seen = 0;  ///< where its trees start
};

/// At a hub, a rule that derives a tree, with the value of its right side.
struct Link {
  std::uint32_t first;
  std::uint32_t second;
  LinkId next;
};

/// An item. In a block of starts only its masks count.
struct ItemRecord {
  bool is_derived() const { return links != none<LinkId> || joins > 0; }

  ItemName key;
  ItemId next;
  LinkId links = none<LinkId>;
  /// At a Type-3 agent: how many joins derive it, and between which names their splits lie.
  std::uint32_t joins = 0;
  std::uint32_t lowest_split = none<std::uint32_t>;
  std::uint32_t highest_split = 0;
  /// The exclusive or of those splits, which tells the last one once the others are found.
  std::uint32_t splits = 0;
  /// Withdrawn until the sentence is quiet, because its derivations may only lead back to itself.
  bool suspended = false;
};

struct Masks {
  Starts starts;
  Starts unsent;
};

class AgentMemory {
 public:
  /// These are changed only through the members below, which a journal follows.
  RecordIndex<CellId, Cell> cells;
  RecordIndex<ItemId, ItemRecord> nodes;

  /// Finds or adds a cell that is about to change.
  CellId open(const Cell::Key& key) {
    CellId id = cells.find(key);
    if (id != none<CellId>) return reopen(id);
    id = cells.add(key);
    note({MemoryChange::Kind::cell_added, raw(id)});
    return id;
  }

  CellId reopen(CellId id) {
    if (reversible_) [[unlikely]] {
      record_cell(id);
    }
    return id;
  }

  /// To a ring of an open cell, as in `remove`.
  void append(Ring& ring, const StoredMessage& item) {
    const EntryId id = entries_.add();
    entries_[id].item = {item.name, item.ahead, item.payload};  // by fields, as it was just made
    // Without a branch, which the processor could not predict.
    const EntryId first = ring.first = ring.empty() ? id : ring.first;
    entries_[id].previous = id;
    const EntryId last = std::exchange(entries_[first].previous, id);
    entries_[id].previous = last;
    entries_[id].next = first;
    entries_[last].next = id;
    note({MemoryChange::Kind::entry_added, raw(id)});
  }

  /// Adds the starts of `item` to a recent one of the same block, if there is one.
  bool merge(Ring ring, const StoredMessage& item) {
    EntryId id = ring.first;
    for (int tries = 0; tries < 4 && !ring.empty(); ++tries) {
      id = entries_[id].previous;
      if (entries_[id].item.name != item.name) continue;
      entries_[id].item.payload |= item.payload;
      return true;
    }
    return false;
  }

  /// Removes one item equal to `item`, if there is one.
  bool remove(CellId cell, Ring Cell::*which, const StoredMessage& item);

  /// `visit` must not add or remove items.
  template <class Visit>
  void for_each(Ring ring, Visit visit) const {
    if (ring.empty()) return;
    EntryId id = ring.first;
    do {
      visit(entries_[id].item);
      id = entries_[id].next;
    } while (id != ring.first);
  }

  /// Whether a ring that is not empty has just one item.
  bool has_one(Ring ring) const { return entries_[ring.first].next == ring.first; }
  const StoredMessage& front(Ring ring) const { return entries_[ring.first].item; }

  /// Drops a cell that holds nothing.
  void drop_if_empty(CellId id) {
    if (!cells[id].waiting.empty() || !cells[id].trees.empty()) return;
    cells.detach(id);
    retire({MemoryChange::Kind::cell_dropped, raw(id)});
  }

  bool has_node(Owner owner, ItemId ref) const {
    return nodes.holds(ref) && nodes[ref].key.owner == owner;
  }

  ItemId add_node(const ItemName& key) {
    const ItemId ref = nodes.add(key);
    note({MemoryChange::Kind::node_added, raw(ref)});
    return ref;
  }

  void drop_node(ItemId ref) {
    nodes.detach(ref);
    retire({MemoryChange::Kind::node_dropped, raw(ref)});
  }

  /// These two also list the values that a symbol has over a span, under the value none.
  ItemId add_item(const ItemName& name);
  void drop_item(ItemId ref);
  /// Visits those values, but for the default.
  template <class Visit>
  void for_each_value(const ItemName& name, Visit visit) const {
    const ItemId list = nodes.find({name.owner, name.from, name.to, none<ValueId>});
    if (list == none<ItemId>) return;
    for_each_link(nodes[list], [&](const Link& link) { visit(id_at<ValueId>(link.first)); });
  }

  /// For blocks of starts, where nothing is removed or undone.
  ItemId add_masked_node(const ItemName& name) {
    masks_.push_back({0, 0});
    return nodes.add(name);
  }
  Masks& masks(ItemId ref) { return masks_[raw(ref)]; }
  Starts starts(ItemId ref) const { return masks_.empty() ? 1 : masks_[raw(ref)].starts; }

  void add_join(ItemId ref, Position split, ValueId left, ValueId right) {
    ItemRecord& node = nodes[ref];
    ++node.joins;
    node.splits ^= raw(split);
    node.lowest_split = std::min(node.lowest_split, raw(split));
    node.highest_split = std::max(node.highest_split, raw(split));
    if (journal_ != nullptr) [[unlikely]] {
      record({MemoryChange::Kind::joined, raw(ref), {raw(split), raw(left), raw(right)}});
    }
  }

  void withdraw_join(ItemId ref, Position split) {
    --nodes[ref].joins;
    nodes[ref].splits ^= raw(split);
    note({MemoryChange::Kind::unjoined, raw(ref), {raw(split)}});
  }

  /// Returns whether that is a change.
  bool set_suspended(ItemId ref, bool suspended) {
    if (std::exchange(nodes[ref].suspended, suspended) == suspended) return false;
    note({MemoryChange::Kind::node_flipped, raw(ref)});
    return true;
  }

  /// Until a link is removed, a node's newest comes first.
  void link(ItemId node, std::uint32_t first, std::uint32_t second) {
    const LinkId id = links_.add();
    links_[id] = {first, second, std::exchange(nodes[node].links, id)};
    if (journal_ != nullptr) [[unlikely]] {
      record({MemoryChange::Kind::linked, raw(id), {raw(node)}});
    }
  }

  /// Of a node that has links.
  const Link& any_link(ItemId node) const { return links_[nodes[node].links]; }
  /// Removes one such link, if there is one.
  bool unlink(ItemId node, std::uint32_t first, std::uint32_t second);

  template <class Visit>
  void for_each_link(const ItemRecord& node, Visit visit) const {
    for (LinkId id = node.links; id != none<LinkId>; id = links_[id].next) visit(links_[id]);
  }

  /// Keeps an anti-message that has overtaken its message.
  void park(const Message& anti);
  /// Whether an anti-message was waiting for `message`. If so, both are gone.
  bool annihilates(const Message& message) { return early_ && meet(message); }

  /// The manager's predictions at a position, `width` blocks with a bit for each nonterminal.
  std::span<std::uint64_t> predicted(Position at, std::size_t width) {
    auto& rows = manager_state_.write().predicted;
    while (rows.size() < (raw(at) + std::size_t{1}) * width) rows.push_back(0);
    if (reversible_) record_predictions(raw(at) * width, width);
    return {rows.begin() + raw(at) * width, width};
  }
  /// Room for the manager to work in.
  std::vector<Symbol>& todo() { return manager_state_.write().todo; }

  /// What the manager is to send when the sentence is quiet.
  void add_revival(const Message& revival);
  std::vector<Message> take_revivals();
  bool has_revivals() const { return manager_state_ && !manager_state_->revivals.empty(); }

  /// From now until `clear`, changes are recorded in `journal`.
  void keep(UndoJournal& journal) {
    journal_ = &journal;
    reversible_ = journal.reversible;
  }
  /// Each change in a reversible journal must be given to one of these.
  void undo(const MemoryChange& change);
  void commit(const MemoryChange& change);

  /// How many records it holds, of all kinds. Tests use it to find leaked records.
  std::size_t size() const;
  /// Forgets everything. Storage is kept for the next sentence, unless this one used little of it.
  void clear();

 private:
  struct Entry {
    StoredMessage item;
    EntryId previous;
    EntryId next;
  };

  struct MessageHash {
    std::size_t operator()(const Message& message) const;
  };

  /// What only the manager keeps.
  struct ManagerState {
    Buffer<std::uint64_t> predicted;
    std::vector<Message> revivals;
    std::vector<Symbol> todo;
  };

  /// A cell's ring, and an item's name.
  using EntryKey = std::pair<std::uint64_t, bool>;

  EntryId search(Ring ring, const StoredMessage& item, std::size_t most_steps) const;
  EntryId look_up(CellId cell, Ring Cell::*which, const StoredMessage& item);
  bool meet(const Message& message);
  bool take_early(const Message& message);

  void bypass(EntryId id) {
    entries_[entries_[id].previous].next = entries_[id].next;
    entries_[entries_[id].next].previous = entries_[id].previous;
  }

  void note(MemoryChange change) {
    if (reversible_) [[unlikely]] {
      record(change);
    }
  }

  /// The fields go in registers. A wide copy of what was just written in parts would stall.
  void record(MemoryChange change) {
    record(change.kind, change.id, change.old[0], change.old[1], change.old[2]);
  }
  void record(MemoryChange::Kind kind, std::uint32_t id, std::uint32_t first, std::uint32_t second,
              std::uint32_t third);
  void record(MemoryChange::Kind kind, const Message& message);
  void record_cell(CellId id);
  void record_predictions(std::size_t first, std::size_t width);
  void undo(MemoryChange::Kind kind, const Message& message);
  /// Frees a removed record, now or when that is committed.
  void retire(MemoryChange removal);
  void release(const MemoryChange& change);

  RecordPool<EntryId, Entry> entries_;
  RecordPool<LinkId, Link> links_;
  Buffer<Masks> masks_;
  LazyValue<boost::unordered_flat_map<Message, std::uint32_t, MessageHash>> early_;
  /// Some of the entries of long rings. Only a memory without a reversible journal has it.
  LazyValue<boost::unordered_flat_map<EntryKey, EntryId>> long_rings_;
  LazyValue<ManagerState> manager_state_;
  UndoJournal* journal_ = nullptr;
  bool reversible_ = false;
};

}  // namespace troupe::detail::network
