// The network of computing agents (Yonezawa and Ohsawa, "Object-Oriented Parallel Parsing for
// Context-Free Grammars", COLING 1988).
//
// Each symbol occurrence in the grammar is an agent, and agents pass each other partial trees with
// their positions. A rule's first right symbol (Type-2) hands its trees to the right. Each later
// one (Type-3) joins what comes from the left with its own trees. The left symbol (Type-1) makes a
// tree of the whole right side, and distributes it to the occurrences of its symbol.
//
// Here a message only names a tree, and its maker keeps the derivations, so the work is cubic at
// worst. Messages may be delivered in any order. Every host runs this one function.
// Tested in tests/agents/network_test.cpp.

#pragma once

#include "agents/network/hub.hpp"
#include "agents/network/manager.hpp"
#include "agents/network/semantic_agent.hpp"
#include "agents/network/type3.hpp"

namespace troupe::detail::network {

/// Lets the agent `message.target` handle `message`.
inline void receive(Scene& scene, const Message& message) {
  const AgentId id = message.target;
  const Agent& agent = scene.wiring[id];
  switch (message.kind) {
    case Kind::left: Type3(scene, id).receive_left(message); break;
    case Kind::tree:
      if (agent.role == Role::type3) {
        Type3(scene, id).receive_tree(message);
      } else if (agent.role == Role::type2) {
        scene.pass_on(id, message);
      } else {
        Manager(scene).receive(message);
      }
      break;
    case Kind::built:
      if (agent.role == Role::semantic) {
        SemanticAgent(scene, id).receive(message);
      } else if (const AgentId hub = scene.wiring.hub(agent.symbol);
                 hub == id || scene.context.needs_no_hub(agent.symbol)) {
        Hub(scene, id, agent.symbol).derive(message);
      } else {
        Message forwarded = message;
        forwarded.target = hub;
        scene.out.send(forwarded);
      }
      break;
    case Kind::subscribe: {
      // The manager is the hub of all words, so there the subscriber tells which one is meant.
      const auto speaker = id == manager ? id_at<AgentId>(message.subject) : id;
      Hub(scene, id, scene.wiring[speaker].symbol).subscribe(message);
      break;
    }
    case Kind::revive:
      if (agent.role == Role::type3) {
        Type3(scene, id).revive(message.ref);
      } else {
        Hub(scene, id, agent.symbol).revive(message.ref);
      }
      break;
    default: Manager(scene).receive(message);
  }
}

/// Whether an agent ever uses its memory. The others only forward.
inline bool remembers(const Wiring& wiring, AgentId id) {
  const Agent& agent = wiring[id];
  return agent.role == Role::type1 ? wiring.hub(agent.symbol) == id : agent.role != Role::type2;
}

}  // namespace troupe::detail::network
