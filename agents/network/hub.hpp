// The work of a Type-1 agent that is its symbol's hub, which the manager also does for the words.
//
// A hub packs all derivations of one span into one tree, and distributes it once. Without pruning
// it goes to every occurrence of the symbol. With pruning it goes to the agents that subscribed at
// its start, and is kept for those that subscribe later, so timing decides nothing.

#pragma once

#include "agents/network/scene.hpp"

namespace troupe::detail::network {

class Hub {
 public:
  Hub(Scene& scene, AgentId id, Symbol symbol)
      : scene_(scene), memory_(scene.memory), id_(id), symbol_(symbol) {}

  /// Takes a derivation by `message.subject`, or cancels it. Returns false if the message met its
  /// opposite or has to wait for it.
  bool derive(const Message& message) {
    const Node::Key key{owner_of(symbol_), message.from, message.to, message.value};
    if (scene_.context.apart) [[unlikely]] {
      const std::uint32_t below = message.ref == none<Ref> ? 0 : raw(message.ref);
      distribute(key, id_at<Ref>(id_ == manager ? 0 : below + 1), message.ahead, message.anti);
      return true;
    }
    Ref ref = memory_.nodes.find(key);
    if (message.anti) return cancel(message, ref);
    if (memory_.annihilates(message)) return false;
    const bool known = ref != none<Ref>;
    if (!known) ref = memory_.add_node(key);
    memory_.link(ref, message.subject, message.ref);
    if (!known) distribute(key, ref, message.ahead, false);
    return true;
  }

  void subscribe(const Message& message) {
    const auto subscriber = id_at<AgentId>(message.subject);
    const CellId id = scene_.file(message, {owner_of(symbol_), message.from}, &Cell::waiting,
                                  {.name = message.subject});
    if (id == none<CellId>) return;
    Cell& cell = memory_.cells[id];
    if (wants(subscriber) && (message.anti ? --cell.wanting : cell.wanting++) == 0) {
      scene_.tell(manager, Kind::want, message.anti, message.from, message.ahead, raw(symbol_));
    }
    memory_.for_each(cell.trees, [&](const Item& tree) {
      serve(subscriber, {subscriber, Kind::tree, message.anti, message.from, tree.position,
                         tree.ahead, tree.value, id_at<Ref>(tree.name)});
    });
    if (message.anti) memory_.tidy(id);
  }

  void revive(Ref ref) {
    if (scene_.revive(owner_of(symbol_), ref))
      distribute(memory_.nodes[ref].key, ref, Token::any, false);
  }

 private:
  /// Type-2 agents are subscribed because of a prediction, and so give no cause for one.
  bool wants(AgentId subscriber) const {
    const Agent& agent = scene_.wiring[subscriber];
    return agent.role != Role::type2 && !agent.after_nullable && scene_.context.pruned;
  }

  bool cancel(const Message& message, Ref ref) {
    if (ref == none<Ref> || !memory_.unlink(ref, message.subject, message.ref)) {
      memory_.park(message);
      return false;
    }
    const Node::Key key = memory_.nodes[ref].key;
    if (scene_.weaken(id_, ref)) distribute(key, ref, message.ahead, true);
    return true;
  }

  void distribute(const Node::Key& key, Ref ref, Token ahead, bool anti) {
    const Message tree{manager, Kind::tree, anti, key.from, key.to, ahead, key.value, ref};
    if (scene_.context.report && id_ != manager) scene_.context.report(symbol_, Message(tree));
    if (!scene_.context.pruned) {
      for (const AgentId user : scene_.wiring.users(symbol_)) deliver(user, tree);
      if (symbol_ != scene_.wiring.language().grammar.start() || scene_.context.apart) return;
    }
    const CellId id = memory_.open({key.owner, key.from});
    Cell& cell = memory_.cells[id];
    const Item item{key.to, ahead, key.value, raw(ref)};
    if (anti) {
      memory_.remove(cell.trees, item);
    } else {
      memory_.append(cell.trees, item);
    }
    memory_.for_each(cell.waiting,
                     [&](const Item& waiting) { serve(id_at<AgentId>(waiting.name), tree); });
    if (anti) memory_.tidy(id);
  }

  void serve(AgentId subscriber, const Message& tree) {
    if (subscriber == manager) {
      scene_.out.send(tree);
      return;
    }
    for (AgentId id = subscriber; id != none<AgentId>; id = scene_.wiring[id].sibling) {
      deliver(id, tree);
    }
  }

  void deliver(AgentId id, Message tree) {
    if (scene_.wiring.fused() && scene_.wiring[id].role == Role::type2) {
      scene_.pass_on(id, tree);
    } else if (scene_.has_use(id, tree.ahead)) {
      tree.target = id;
      scene_.out.send(tree);
    }
  }

  Scene& scene_;
  Memory& memory_;
  AgentId id_;
  Symbol symbol_;
};

}  // namespace troupe::detail::network
