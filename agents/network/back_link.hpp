// What a node's link means: a derivation, whose parts are nodes in other agents' memories.

#pragma once

#include <array>

#include "agents/network/wiring.hpp"

namespace troupe::detail::network {

struct NodeName {
  AgentId maker = none<AgentId>;  ///< none if there is no such part
  Ref ref = none<Ref>;
  Symbol symbol = none<Symbol>;  ///< none for a rule's prefix
};

inline NodeName name_of_tree(const Wiring& wiring, Symbol symbol, Ref ref) {
  return {wiring.hub(symbol), ref, symbol};
}

struct BackLink {
  /// `maker` is a hub or a Type-3 agent, and the rest are the fields of one of its links.
  BackLink(const Wiring& wiring, AgentId maker, std::uint32_t first, Ref second) {
    const Agent& agent = wiring[maker];
    if (agent.role == Role::type3) {
      parts = {passed_by(wiring, agent.previous, id_at<Ref>(first)),
               name_of_tree(wiring, agent.symbol, second)};
    } else {
      rule = id_at<RuleId>(first);
      parts[0] = passed_by(wiring, wiring.last(rule), second);
    }
  }

  RuleId rule = none<RuleId>;
  std::array<NodeName, 2> parts;

 private:
  /// A Type-2 agent passes its symbol's own trees.
  static NodeName passed_by(const Wiring& wiring, AgentId id, Ref ref) {
    if (id == none<AgentId>) return {};
    if (wiring[id].role == Role::type2) return name_of_tree(wiring, wiring[id].symbol, ref);
    return {id, ref};
  }
};

}  // namespace troupe::detail::network
