// The Type-3 agent: a right symbol that is not the first of its rule.
//
// It stores what stands to its left by where that ends, and the trees of its own symbol by where
// they start, and joins the two where they touch. An anti-message takes the same path, and undoes
// the same joins.

#pragma once

#include "agents/network/scene.hpp"

namespace troupe::detail::network {

class Type3 {
 public:
  Type3(Scene& scene, AgentId id) : scene_(scene), memory_(scene.memory), id_(id) {}

  void receive_left(const Message& message) {
    const Item left{message.from, {}, message.value, raw(message.ref)};
    const CellId id = scene_.file(message, {owner_of(id_), message.to}, &Cell::waiting, left);
    if (id == none<CellId>) return;
    const Cell& cell = memory_.cells[id];
    if (scene_.context.pruned) ask_for_trees(message, cell);
    memory_.for_each(cell.trees, [&](const Item& tree) { join(left, tree, message.anti); });
    if (message.anti) memory_.tidy(id);
  }

  void receive_tree(const Message& message) {
    const Item tree{message.to, message.ahead, message.value, raw(message.ref)};
    const CellId id = scene_.file(message, {owner_of(id_), message.from}, &Cell::trees, tree);
    if (id == none<CellId>) return;
    memory_.for_each(memory_.cells[id].waiting,
                     [&](const Item& left) { join(left, tree, message.anti); });
    if (message.anti) memory_.tidy(id);
  }

  void revive(Ref ref) {
    if (scene_.revive(owner_of(id_), ref)) pass_on(memory_.nodes[ref].key, ref, Token::any, false);
  }

 private:
  /// Is subscribed at a position for as long as something ends there.
  void ask_for_trees(const Message& left, const Cell& cell) {
    const Agent& agent = scene_.wiring[id_];
    // Only a wrong message from another machine starts a rule with a symbol that has no hub.
    if (scene_.wiring.hub(agent.symbol) == none<AgentId>) return;
    if (left.anti ? cell.waiting.empty() : memory_.has_one(cell.waiting)) {
      scene_.tell(scene_.wiring.hub(agent.symbol), Kind::subscribe, left.anti, left.to, left.ahead,
                  raw(id_));
    }
    // An empty left part must not want anything: its own prediction could come to rest on that
    // want. The manager looks through empty symbols instead.
    if (agent.after_nullable && left.from != left.to) {
      scene_.tell(manager, Kind::want, left.anti, left.to, left.ahead, raw(agent.symbol));
    }
  }

  /// The joined part is passed on with its first derivation, and taken back with its last.
  void join(const Item& left, const Item& tree, bool anti) {
    const Node::Key key{owner_of(id_), left.position, tree.position, values_of(left, tree)};
    if (scene_.context.apart) [[unlikely]] {
      pass_on(key, id_at<Ref>(std::max(left.name, tree.name)), tree.ahead, anti);
      return;
    }
    Ref ref = memory_.nodes.find(key);
    if (anti) {
      memory_.unlink(ref, left.name, id_at<Ref>(tree.name));
      if (!scene_.weaken(id_, ref)) return;
    } else {
      const bool known = ref != none<Ref>;
      if (!known) ref = memory_.add_node(key);
      memory_.link(ref, left.name, id_at<Ref>(tree.name));
      if (known) return;
    }
    pass_on(key, ref, tree.ahead, anti);
  }

  /// Parts stay apart by their children's values only if a semantic agent will look at them.
  ValueId values_of(const Item& left, const Item& tree) const {
    const bool plain = (raw(left.value) | raw(tree.value)) == 0 || !scene_.wiring[id_].valued;
    return plain ? ValueId{} : scene_.context.judge->values()->extend(left.value, tree.value);
  }

  void pass_on(const Node::Key& key, Ref ref, Token ahead, bool anti) {
    scene_.pass_on(id_, {id_, Kind::left, anti, key.from, key.to, ahead, key.value, ref});
  }

  Scene& scene_;
  Memory& memory_;
  AgentId id_;
};

}  // namespace troupe::detail::network
