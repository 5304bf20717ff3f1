// All that an agent can reach while it handles a message, and the moves that all kinds share.

#pragma once

#include "agents/network/context.hpp"
#include "agents/network/memory.hpp"

// Inlines all that a hot function calls. With the sanitizers' checks that would compile for
// minutes.
#ifdef TROUPE_SANITIZED
#define TROUPE_FLATTEN
#else
#define TROUPE_FLATTEN [[gnu::flatten]]
#endif

namespace troupe::detail::network {

struct Scene {
  Scene(const Context& sentence, Memory& own, Outbox& outbox)
      : context(sentence),
        wiring(*sentence.wiring),
        lookahead(wiring.language().lookahead),
        memory(own),
        out(outbox) {}

  /// Hands the part of a rule that ends with `id`'s symbol to the right: to the Type-1 agent if it
  /// is a whole right side, and to the neighbours whose symbol can begin with the word ahead.
  void pass_on(AgentId id, Message part) {
    const Agent& agent = wiring[id];
    if (!agent.valued) part.value = {};
    if (may_end(agent, part.ahead)) {
      Message whole = part;
      whole.target = agent.builder;
      whole.kind = Kind::built;
      whole.subject = raw(agent.ends);
      out.send(whole);
    }
    part.kind = Kind::left;
    wiring.steps().for_each_admitted(id, lookahead.at(part.ahead), [&](const Step& step) {
      part.target = step.agent;
      out.send(part);
    });
  }

  /// Whether `pass_on` would send anything, so that a sender can save its message.
  bool has_use(AgentId id, Token ahead) const {
    return may_end(wiring[id], ahead) || wiring.steps().any_admitted(id, lookahead.at(ahead));
  }

  /// Adds `item` to a ring of the cell `key`, or for an anti-message removes it. Returns the cell,
  /// or none if the message met its opposite or has to wait for it.
  CellId file(const Message& message, Cell::Key key, Ring Cell::*ring, const Item& item) {
    if (!message.anti) {
      if (memory.annihilates(message)) return none<CellId>;
      const CellId id = memory.open(key);
      memory.append(memory.cells[id].*ring, item);
      return id;
    }
    const CellId id = memory.cells.find(key);
    if (id != none<CellId> && memory.remove(memory.cells[memory.reopen(id)].*ring, item)) return id;
    memory.park(message);
    return none<CellId>;
  }

  /// For a node of the agent `id` that has lost a link. Returns whether to take it back now.
  ///
  /// Under a cyclic symbol a node may be its own descendant, so counting links cannot tell when it
  /// is gone. There it is suspended at once: taken back, with all that rests on it. When the
  /// sentence is quiet, any link that is left is a real one, and `revive` decides.
  bool weaken(AgentId id, Ref ref) {
    if (wiring[id].cyclic) {
      if (!memory.set_suspended(ref, true)) return false;
      out.send({.target = manager, .kind = Kind::doubt, .ref = ref, .subject = raw(id)});
      return true;
    }
    if (memory.nodes[ref].links != none<LinkId>) return false;
    memory.drop_node(ref);
    return true;
  }

  /// Returns whether a suspended node is to be sent again. If not, it is gone.
  bool revive(Owner owner, Ref ref) {
    // The message may come from another machine, and be wrong.
    if (!memory.has_node(owner, ref) || !memory.set_suspended(ref, false)) return false;
    if (memory.nodes[ref].links != none<LinkId>) return true;
    memory.drop_node(ref);
    return false;
  }

  /// Sends a fact about the position `at`.
  void tell(AgentId target, Kind kind, bool anti, Position at, Token ahead, std::uint32_t subject) {
    out.send({target, kind, anti, at, at, ahead, {}, none<Ref>, subject});
  }

  const Context& context;
  const Wiring& wiring;
  const Lookahead& lookahead;
  Memory& memory;
  Outbox& out;

 private:
  bool may_end(const Agent& agent, Token ahead) const {
    return agent.ends != none<RuleId> && lookahead.may_precede(agent.parent, ahead);
  }
};

}  // namespace troupe::detail::network
