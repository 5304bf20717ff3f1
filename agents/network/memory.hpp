// What agents remember of one sentence.
//
// Every record names its owner, so a host may give each agent a memory of its own or let many share
// one. No agent reads another's records.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <vector>

#include "agents/network/message.hpp"
#include "agents/network/store.hpp"
#include "grammar/forest/forest.hpp"

namespace troupe::detail::network {

/// A Type-3 agent, a symbol's hub, a semantic agent's verdicts on a rule, or one of the manager's
/// lists.
enum class Owner : std::uint32_t { wants = 0x7FFFFFFD, words, roots };

constexpr Owner owner_of(AgentId agent) { return id_at<Owner>(raw(agent)); }
constexpr Owner owner_of(Symbol symbol) { return id_at<Owner>(~raw(symbol)); }
constexpr Owner owner_of(RuleId rule) { return id_at<Owner>(raw(rule) | 0x40000000U); }

/// A hash whose upper half is good.
constexpr std::uint64_t mix(std::uint32_t a, std::uint32_t b, std::uint64_t odd) {
  return a * odd + b * 0xD6E8FEB86659FD93;
}

enum class EntryId : std::uint32_t {};
enum class CellId : std::uint32_t {};
enum class LinkId : std::uint32_t {};

/// A stored message, less what its cell already says.
struct Item {
  Position position{};  ///< the end that is not the cell's
  Token ahead{};
  ValueId value{};
  std::uint32_t name = 0;  ///< a `Ref`, a subscriber or a symbol

  bool operator==(const Item&) const = default;
};

/// Items in the order of their arrival.
struct Ring {
  EntryId first = none<EntryId>;
  bool empty() const { return first == none<EntryId>; }
};

/// What one owner holds at one position: where trees start, and what waits for them.
struct Cell {
  struct Key {
    Owner owner;
    Position at;

    bool operator==(const Key&) const = default;
    std::uint64_t hash() const { return mix(raw(owner), raw(at), 0x9E3779B97F4A7C15); }
  };

  Key key;
  CellId next;
  Ring waiting{};  ///< a Type-3 agent's left parts; a hub's subscribers
  Ring trees{};
  std::uint32_t wanting = 0;  ///< how many of a hub's subscribers make it want its symbol
};

/// One way to derive a node: two refs at a Type-3 agent; a rule and a ref at a hub.
struct Link {
  std::uint32_t first;
  Ref second;
  LinkId next;
};

/// A partial tree with all its derivations.
struct Node {
  struct Key {
    Owner owner;
    Position from;
    Position to;
    ValueId value;

    bool operator==(const Key&) const = default;
    std::uint64_t hash() const {
      return mix(raw(owner) + raw(value) * 0x9E3779B1U, raw(from) * 0x85EBCA6BU + raw(to),
                 0x9E3779B97F4A7C15);
    }
  };

  Key key;
  Ref next;
  LinkId links = none<LinkId>;
  /// Withdrawn until the sentence is quiet, because its links may only lead back to itself.
  bool suspended = false;
  /// The collector's note of where it put the node.
  NodeId collected = none<NodeId>;
};

class Memory {
 public:
  /// What only the manager keeps.
  struct Ledger {
    Buffer<std::uint64_t> predicted;  ///< for each position, a bit for each nonterminal
    std::vector<Message> revivals;    ///< to send when the sentence is quiet
    std::vector<Symbol> todo;
  };

  Index<CellId, Cell> cells;
  Index<Ref, Node> nodes;
  Sparse<Ledger> ledger;

  void append(Ring& ring, const Item& item) {
    // Without a branch, which the processor could not predict.
    const EntryId id = entries_.add();
    entries_[id].item = item;
    const EntryId first = ring.first = ring.empty() ? id : ring.first;
    entries_[id].previous = id;
    const EntryId last = std::exchange(entries_[first].previous, id);
    entries_[id].previous = last;
    entries_[id].next = first;
    entries_[last].next = id;
  }

  /// Removes one item equal to `item`, if there is one.
  bool remove(Ring& ring, const Item& item);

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
  const Item& front(Ring ring) const { return entries_[ring.first].item; }

  /// Drops a cell that holds nothing.
  void tidy(CellId id) {
    if (cells[id].waiting.empty() && cells[id].trees.empty()) cells.remove(id);
  }

  void link(Ref node, std::uint32_t first, Ref second) {
    const LinkId id = links_.add();
    links_[id] = {first, second, std::exchange(nodes[node].links, id)};
  }

  /// Of a node that has links.
  const Link& any_link(Ref node) const { return links_[nodes[node].links]; }
  /// Removes one such link, if there is one.
  bool unlink(Ref node, std::uint32_t first, Ref second);

  template <class Visit>
  void for_each_link(Ref node, Visit visit) const {
    for (LinkId id = nodes[node].links; id != none<LinkId>; id = links_[id].next) visit(links_[id]);
  }

  /// Keeps an anti-message that has overtaken its message.
  void park(const Message& anti);
  /// Whether an anti-message was waiting for `message`. If so, both are gone.
  bool annihilates(const Message& message) { return early_ && take_early(message); }

  /// How many records it holds, of all kinds.
  std::size_t size() const;
  /// Forgets everything. Storage is kept for the next sentence, unless this one used little of it.
  void clear();

 private:
  struct Entry {
    Item item;
    EntryId previous;
    EntryId next;
  };

  struct MessageHash {
    std::size_t operator()(const Message& message) const;
  };

  bool take_early(const Message& message);

  Pool<EntryId, Entry> entries_;
  Pool<LinkId, Link> links_;
  Sparse<boost::unordered_flat_map<Message, std::uint32_t, MessageHash>> early_;
};

}  // namespace troupe::detail::network
