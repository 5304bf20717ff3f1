#include "agents/network/agent_names.hpp"

#include <array>

namespace troupe::detail::network {

RuleId rule_of(const Wiring& wiring, AgentId agent) {
  if (wiring[agent].role == Role::managing || wiring[agent].role == Role::semantic) {
    return none<RuleId>;
  }
  if (const RuleId known = wiring.dot(agent).rule; known != none<RuleId>) return known;
  std::size_t low = 0;
  for (std::size_t high = wiring.language().grammar.rule_count(); high - low > 1;) {
    const std::size_t middle = (low + high) / 2;
    (wiring.builder(id_at<RuleId>(middle)) <= agent ? low : high) = middle;
  }
  return id_at<RuleId>(low);
}

AgentInfo describe_agent(const Wiring& wiring, AgentId agent) {
  const Grammar& grammar = wiring.language().grammar;
  AgentInfo info{raw(agent), name_of(wiring[agent].role)};
  if (agent == manager) {
    info.label = info.role;
    return info;
  }
  info.symbol = grammar.spell(wiring[agent].symbol);
  const RuleId id = rule_of(wiring, agent);
  if (id == none<RuleId>) {
    info.line = grammar.line(wiring[agent].symbol);
    info.label = "the semantic agent of " + info.symbol;
    return info;
  }
  info.rule = grammar.spell(id);
  info.line = grammar.rule(id).line;
  std::uint32_t number = raw(wiring.builder(id));
  const auto mark = [&](Symbol next) {
    return number++ == raw(agent) ? '[' + info.symbol + ']' : grammar.spell(next);
  };
  info.label = mark(grammar.rule(id).left) + " ->";
  for (const Symbol next : grammar.right(id)) info.label += ' ' + mark(next);
  return info;
}

}  // namespace troupe::detail::network
