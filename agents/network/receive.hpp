// Dispatches a message to its agent's handler, for the transports that deliver in any order.

#pragma once

#include "agents/network/agent_context.hpp"
#include "agents/network/manager.hpp"
#include "agents/network/semantic_agent.hpp"

namespace troupe::detail::network {

/// Lets the agent `message.target` handle `message`.
inline void receive(AgentContext& context, const Message& message) {
  const AgentId id = message.target;
  const Agent& agent = context.wiring[id];
  switch (message.kind) {
    case Kind::left: RightSymbol(context, id).receive_left(message); break;
    case Kind::tree:
      if (agent.role == Role::type3) {
        RightSymbol(context, id).receive_tree(message);
      } else if (agent.role == Role::type2) {
        RightSymbol(context, id).receive_first(message);
      } else {
        Manager(context).receive(message);
      }
      break;
    case Kind::built:
      if (agent.role == Role::semantic) {
        SemanticAgent(context, id).receive(message);
      } else if (agent.hub == id || context.sentence.needs_no_hub(agent.symbol)) {
        Hub(context, id, agent.symbol).derive(message);
      } else {
        Message forwarded = message;
        forwarded.target = agent.hub;
        context.out.send(forwarded);
      }
      break;
    case Kind::subscribe: {
      // The manager is the hub of all words, so there the subscriber tells which one is meant.
      const auto speaker = id == manager ? id_at<AgentId>(message.subject) : id;
      context.subscribe(context.wiring[speaker].symbol, message);
      break;
    }
    case Kind::revive:
    case Kind::flush: {
      const bool joins = agent.role == Role::type3;
      const auto item = context.resume(joins ? owner_of(id) : owner_of(agent.symbol), message);
      if (!item) break;
      if (!joins) {
        Hub(context, id, agent.symbol).distribute(*item);
      } else if (message.kind == Kind::flush) {
        RightSymbol(context, id).pass_right(*item);
      } else {
        RightSymbol(context, id).pass_on(*item);
      }
      break;
    }
    default: Manager(context).receive(message);
  }
}

/// Whether an agent ever uses its memory. The others only forward.
inline bool remembers(const Wiring& wiring, AgentId id) {
  const Agent& agent = wiring[id];
  return agent.role == Role::type1 ? agent.hub == id : agent.role != Role::type2;
}

}  // namespace troupe::detail::network
