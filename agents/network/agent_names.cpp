#include "agents/network/agent_names.hpp"

#include <array>

namespace troupe::detail::simulation {

using network::Role;

RuleId rule_of(const network::Wiring& wiring, network::AgentId agent) {
  if (wiring[agent].role == Role::managing || wiring[agent].role == Role::semantic) {
    return none<RuleId>;
  }
  std::size_t low = 0;
  for (std::size_t high = wiring.language().grammar.rule_count(); high - low > 1;) {
    const std::size_t middle = (low + high) / 2;
    (wiring.builder(id_at<RuleId>(middle)) <= agent ? low : high) = middle;
  }
  return id_at<RuleId>(low);
}

AgentName::AgentName(const network::Wiring& wiring, network::AgentId agent) {
  const Grammar& grammar = wiring.language().grammar;
  role = name_of(wiring[agent].role);
  if (agent == network::manager) {
    label = role;
    return;
  }
  symbol = grammar.spell(wiring[agent].symbol);
  const RuleId id = rule_of(wiring, agent);
  if (id == none<RuleId>) {
    line = grammar.line(wiring[agent].symbol);
    label = "the semantic agent of " + symbol;
    return;
  }
  rule = grammar.spell(id);
  line = grammar.rule(id).line;
  std::uint32_t number = raw(wiring.builder(id));
  const auto mark = [&](Symbol next) {
    return number++ == raw(agent) ? '[' + symbol + ']' : grammar.spell(next);
  };
  label = mark(grammar.rule(id).left) + " ->";
  for (const Symbol next : grammar.right(id)) label += ' ' + mark(next);
}

}  // namespace troupe::detail::simulation
