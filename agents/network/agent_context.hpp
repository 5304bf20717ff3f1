// The storage and routing that agents use when messages and anti-messages arrive in any order. It
// is the `Context` of the agent templates in agents.hpp.
//
// A Type-3 agent stores what stands to its left by where that ends, and the trees of its symbol by
// where they start. With pruning, it subscribes at its symbol's hub for the positions where
// something waits. The hub keeps its trees for those that subscribe later.
//
// With blocks of starts, an item is a mask, and new bits are gathered until the agent's `flush`.
// With single starts, an item counts its derivations, so that anti-messages can undo them.

#pragma once

#include <bit>
#include <optional>

#include "agents/network/agents.hpp"
#include "agents/network/memory.hpp"
#include "agents/network/sentence_context.hpp"

namespace troupe::detail::network {

class AgentContext {
 public:
  AgentContext(const SentenceContext& shared, AgentMemory& own, Outbox& outbox)
      : sentence(shared),
        wiring(*sentence.wiring),
        lookahead(wiring.language().lookahead),
        memory(own),
        out(outbox) {}

  static constexpr bool always_postpones = false;

  const LookaheadSet& lookahead_set(Token ahead) const { return lookahead.at(ahead); }
  void send_built(const Message& whole) { out.send(whole); }
  void send_left(Symbol /*awaited*/, const Message& part) {
    if (part.value == ValueId{} || sentence.checker->continues(wiring.dot(part.target), part.value))
      out.send(part);
  }
  /// Sends a fact about the position `at`.
  void tell(AgentId target, Kind kind, bool anti, Position at, Token ahead, std::uint32_t subject) {
    out.send({target, kind, anti, at, at, ahead, {}, 0, subject});
  }

  /// Adds `item` to a ring of the cell `key`, or for an anti-message removes it. Returns the cell,
  /// or none if the message met its opposite or has to wait for it.
  CellId store_or_cancel(const Message& message, Cell::Key key, Ring Cell::*ring,
                         StoredMessage item) {
    if (!message.anti) {
      if (memory.annihilates(message)) return none<CellId>;
      const CellId id = memory.open(key);
      memory.append(memory.cells[id].*ring, item);
      return id;
    }
    const CellId id = memory.cells.find(key);
    if (id != none<CellId> && memory.remove(memory.reopen(id), ring, item)) return id;
    memory.park(message);
    return none<CellId>;
  }

  /// A message as it is stored. `end` is the position that its cell does not tell.
  StoredMessage stored(Position end, const Message& message) const {
    return {raw(end), message.ahead,
            in_blocks() ? message.starts : pair_key(message.note, message.value)};
  }

  // For the right symbols.

  /// Returns whether some rule takes a tree of that category first.
  bool record_first(AgentId id, const Message& tree) const {
    return tree.value == ValueId{} || !wiring.oracle()->unifies() ||
           sentence.checker->extend(wiring.dot(id), {}, tree.value, tree.anti) != none<ValueId>;
  }

  CellId keep_left(const Message& left) {
    const Cell::Key key{owner_of(left.target), left.to};
    StoredMessage item = stored(left.from, left);
    item.ahead = {};
    CellId id = in_blocks() ? memory.cells.find(key) : none<CellId>;
    const bool merged = id != none<CellId> && memory.merge(memory.cells[id].waiting, item);
    if (!merged) id = store_or_cancel(left, key, &Cell::waiting, item);
    if (id != none<CellId> && sentence.pruned) ask_for_trees(left, memory.cells[id], merged);
    return id;
  }

  template <class Visit>
  void for_each_tree(CellId place, const Message& left, Visit visit) {
    if (place == none<CellId>) return;
    const Position block = block_of(left.to);
    const Starts split = bit_of(left.to);
    const CellId id = block == left.to ? place : memory.cells.find({owner_of(left.target), block});
    if (id != none<CellId> && (!in_blocks() || (memory.cells[id].seen & split) != 0)) {
      memory.for_each(memory.cells[id].trees, [&](const StoredMessage& item) {
        const Message tree = restored_tree(block, item, left.anti);
        if ((tree.starts & split) != 0) visit(tree);
      });
    }
    if (left.anti) memory.drop_if_empty(place);
  }

  CellId keep_tree(const Message& tree) {
    const CellId id = store_or_cancel(tree, {owner_of(tree.target), tree.from}, &Cell::trees,
                                      stored(tree.to, tree));
    if (in_blocks()) memory.cells[id].seen |= tree.starts;
    return id;
  }

  /// In blocks, the left parts at all of the tree's starts come as one, since it ends them alike.
  template <class Visit>
  void for_each_left(CellId place, const Message& tree, Visit visit) {
    if (place == none<CellId>) return;
    Message left{tree.target, Kind::left, tree.anti, {}, tree.from};
    if (!in_blocks()) {
      memory.for_each(memory.cells[place].waiting, [&](const StoredMessage& item) {
        left.from = id_at<Position>(item.name);
        restore(left, item);
        visit(left);
      });
      if (tree.anti) memory.drop_if_empty(place);
      return;
    }
    left.starts = 0;
    for (Starts rest = tree.starts; rest != 0; rest &= rest - 1) {
      const auto split = id_at<Position>(raw(tree.from) + lowest_bit(rest));
      const CellId id = memory.cells.find({owner_of(tree.target), split});
      if (id == none<CellId>) continue;
      memory.for_each(memory.cells[id].waiting, [&](const StoredMessage& item) {
        if (raw(left.from) != item.name && left.starts != 0) {
          visit(left);
          left.starts = 0;
        }
        left.from = id_at<Position>(item.name);
        left.starts |= item.payload;
      });
    }
    if (left.starts != 0) visit(left);
  }

  /// Returns whether `part` is to be passed on, and leaves its new starts in it.
  bool record_join(AgentId id, Message& part, const Message& left, const Message& tree) {
    part.value = values_of(id, left, tree);
    if (part.value == none<ValueId>) return false;
    if (sentence.each_tree) [[unlikely]] {
      return true;
    }
    const ItemName name{owner_of(id), part.from, part.to, part.value};
    if (in_blocks()) return add_starts(name, part);
    ItemId ref = memory.nodes.find(name);
    if (part.anti) {
      memory.withdraw_join(ref, tree.from);
      return retract_if_unsupported(id, ref);
    }
    const bool known = ref != none<ItemId>;
    if (!known) ref = memory.add_node(name);
    memory.add_join(ref, tree.from, left.value, tree.value);
    return !known;
  }

  bool postpone_left(AgentId id, const Message& part) {
    if (!in_blocks() || wiring[id].role == Role::type2) return false;
    return !wiring[id].continues || postpone(id, part);
  }

  // For the hubs.

  DerivationEffect record_tree(AgentId id, Symbol symbol, Message& tree,
                               const Message& derivation) {
    // A child's value is not its parent's.
    const bool own_value = derivation.kind != Kind::built;
    if (!own_value) tree.value = {};
    tree.note = sentence.each_tree && id != manager ? derivation.note + 1 : 0;
    tree.subject = 0;
    if (sentence.each_tree) [[unlikely]] {
      return DerivationEffect::fresh;
    }
    tree.starts <<= raw(tree.from) - raw(block_of(tree.from));
    tree.from = block_of(tree.from);
    const ItemName name{owner_of(symbol), tree.from, tree.to, tree.value};
    if (in_blocks())
      return add_starts(name, tree) ? DerivationEffect::fresh : DerivationEffect::known;
    return link_tree(id, name, derivation, own_value ? derivation.note : raw(derivation.value));
  }

  bool postpone_tree(AgentId id, Symbol /*symbol*/, const Message& tree) {
    return in_blocks() && id != manager && postpone(id, tree);
  }

  /// Without pruning a tree goes to every occurrence of its symbol, and else to the subscribers.
  void publish(AgentId id, Symbol symbol, const Message& tree) {
    if (sentence.report && id != manager) sentence.report(symbol, Message(tree));
    if (!sentence.pruned) {
      for (const AgentId user : wiring.users(symbol)) deliver(user, tree);
      if (symbol != wiring.language().grammar.start() || sentence.each_tree) return;
    }
    const CellId place = memory.open({owner_of(symbol), tree.from});
    Cell& cell = memory.cells[place];
    if (tree.anti) {
      memory.remove(place, &Cell::trees, stored(tree.to, tree));
    } else {
      memory.append(cell.trees, stored(tree.to, tree));
    }
    if (in_blocks()) cell.seen |= tree.starts;
    memory.for_each(cell.waiting, [&](const StoredMessage& subscription) {
      serve(id_at<AgentId>(subscription.name), tree,
            in_blocks() ? memory.masks(id_at<ItemId>(subscription.payload)).starts : 1);
    });
    if (tree.anti) memory.drop_if_empty(place);
  }

  /// `message.subject` has use for the trees of `symbol` that start at `message.from`.
  void subscribe(Symbol symbol, const Message& message) {
    const auto subscriber = id_at<AgentId>(message.subject);
    const Position block = block_of(message.from);
    const Starts start = bit_of(message.from);
    const Cell::Key key{owner_of(symbol), block};
    const CellId place = in_blocks()
                             ? subscribe_in_block(key, subscriber, start)
                             : store_or_cancel(message, key, &Cell::waiting, {message.subject});
    if (place == none<CellId>) return;
    Cell& cell = memory.cells[place];
    if (wants(subscriber) && changes_want(cell, start, message.anti))
      tell(manager, Kind::want, message.anti, message.from, message.ahead, raw(symbol));
    if (!in_blocks() || (cell.seen & start) != 0) {
      memory.for_each(cell.trees, [&](const StoredMessage& item) {
        serve(subscriber, restored_tree(block, item, message.anti), start);
      });
    }
    if (message.anti) memory.drop_if_empty(place);
  }

  /// For `flush` and `revive`: what there is to send of the item that the message names.
  std::optional<Message> resume(Owner owner, const Message& message);

  const SentenceContext& sentence;
  const Wiring& wiring;
  const Lookahead& lookahead;
  AgentMemory& memory;
  Outbox& out;

 private:
  bool in_blocks() const { return sentence.block > 1; }
  Position block_of(Position at) const { return id_at<Position>(raw(at) & ~(sentence.block - 1)); }
  Starts bit_of(Position at) const { return Starts{1} << (raw(at) & (sentence.block - 1)); }

  void restore(Message& message, const StoredMessage& item) const {
    if (in_blocks()) {
      message.starts = item.payload;
    } else {
      message.value = id_at<ValueId>(item.payload);
      message.note = static_cast<std::uint32_t>(item.payload >> 32U);
    }
  }

  Message restored_tree(Position from, const StoredMessage& item, bool anti) const {
    Message tree{manager, Kind::tree, anti, from, id_at<Position>(item.name), item.ahead};
    restore(tree, item);
    return tree;
  }

  /// A Type-3 agent is subscribed at a position for as long as something ends there.
  void ask_for_trees(const Message& left, const Cell& cell, bool merged) {
    const Agent& agent = wiring[left.target];
    const AgentId hub = wiring.hub(agent.symbol);
    // Only a wrong message from another machine starts a rule with a symbol that has no hub.
    if (hub == none<AgentId>) return;
    if (left.anti ? cell.waiting.empty() : !merged && memory.has_one(cell.waiting))
      tell(hub, Kind::subscribe, left.anti, left.to, left.ahead, raw(left.target));
    // An empty left part must not want anything: its own prediction could come to rest on that
    // want. The manager looks through empty symbols instead.
    if (agent.after_nullable && (left.from != block_of(left.to) || left.starts != bit_of(left.to)))
      tell(manager, Kind::want, left.anti, left.to, left.ahead, raw(agent.symbol));
  }

  /// Parts stay apart by their children's values only if a semantic agent will look at them. None
  /// if the features reject the part.
  ValueId values_of(AgentId id, const Message& left, const Message& tree) const {
    const bool plain = (raw(left.value) | raw(tree.value)) == 0 || !wiring[id].valued;
    return plain ? ValueId{}
                 : sentence.checker->extend(wiring.dot(id), left.value, tree.value, left.anti);
  }

  ItemId find_or_add(const ItemName& name) {
    const ItemId ref = memory.nodes.find(name);
    return ref != none<ItemId> ? ref : memory.add_masked_node(name);
  }

  bool add_starts(const ItemName& name, Message& message) {
    changed_ = find_or_add(name);
    Starts& known = memory.masks(changed_).starts;
    message.starts &= ~known;
    known |= message.starts;
    return message.starts != 0;
  }

  /// An item's first start goes at once if it comes alone, since in a sparse chart no other
  /// follows.
  bool postpone(AgentId id, const Message& message) {
    if (std::has_single_bit(memory.masks(changed_).starts)) return false;
    Starts& unsent = memory.masks(changed_).unsent;
    if (unsent == 0)
      out.send({.target = id, .kind = Kind::flush, .ahead = message.ahead, .note = raw(changed_)});
    unsent |= message.starts;
    return true;
  }

  /// A subscriber has one entry for a block, whose mask grows.
  CellId subscribe_in_block(const Cell::Key& key, AgentId subscriber, Starts start) {
    const CellId place = memory.open(key);
    const ItemId ref = find_or_add({owner_of(subscriber), key.at, none<Position>});
    if (memory.masks(ref).starts == 0)
      memory.append(memory.cells[place].waiting, {raw(subscriber), {}, raw(ref)});
    memory.masks(ref).starts |= start;
    return place;
  }

  /// Type-2 agents are subscribed because of a prediction, and so give no cause for one.
  bool wants(AgentId subscriber) const {
    const Agent& agent = wiring[subscriber];
    return agent.role != Role::type2 && !agent.after_nullable && sentence.pruned;
  }

  /// Whether this is the first subscriber that wants the symbol at its position, or was the last.
  bool changes_want(Cell& cell, Starts start, bool anti) const {
    if (!in_blocks()) return (anti ? --cell.wanting : cell.wanting++) == 0;
    return (std::exchange(cell.wanting, cell.wanting | start) & start) == 0;
  }

  void serve(AgentId subscriber, Message tree, Starts subscribed) {
    tree.starts &= subscribed;
    if (tree.starts == 0) return;
    if (subscriber == manager) {
      tree.target = manager;
      out.send(tree);
      return;
    }
    for (AgentId id = subscriber; id != none<AgentId>; id = wiring[id].sibling) deliver(id, tree);
  }

  void deliver(AgentId id, Message tree) {
    tree.target = id;
    if (wiring.fused() && wiring[id].role == Role::type2) {
      RightSymbol(*this, id).receive_first(tree);
    } else if (RightSymbol(*this, id).has_use(tree.ahead)) {
      out.send(tree);
    }
  }

  DerivationEffect link_tree(AgentId id, const ItemName& name, const Message& derivation,
                             std::uint32_t children);
  bool retract_if_unsupported(AgentId id, ItemId ref);

  ItemId changed_ = none<ItemId>;  // the item that has last gained starts
};

}  // namespace troupe::detail::network
