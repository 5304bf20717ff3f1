#include "agents/network/drawing.hpp"

#include <fmt/format.h>

#include "base/text/escape.hpp"

namespace troupe::detail::network {
namespace {

bool builds(const Agent& agent) {
  return agent.role == Role::type1 || agent.role == Role::semantic;
}

std::string node(const Wiring& wiring, AgentId id) {
  const Agent& agent = wiring[id];
  const char* style = R"(fillcolor="#dce8f7")";
  if (agent.role == Role::type1) style = R"(fillcolor="#1a4f8b", fontcolor=white)";
  if (agent.role == Role::type2) style = "fillcolor=white";
  if (agent.role == Role::semantic) style = R"(fillcolor="#ffe2a8", shape=hexagon)";
  return fmt::format("    a{} [label={}, {}];\n", raw(id),
                     dot_string(wiring.language().grammar.spell(agent.symbol)), style);
}

std::string edge(AgentId from, AgentId to, std::string_view style) {
  return fmt::format("  a{} -> a{} [{}];\n", raw(from), raw(to), style);
}

std::string edges_from(const Wiring& wiring, AgentId id) {
  const Agent& agent = wiring[id];
  std::string text;
  for (const Step& step : wiring.steps()[id])
    text += edge(id, step.agent, "penwidth=1.6, weight=9");
  if (agent.ends != none<RuleId>) text += edge(id, agent.builder, "penwidth=1.6, weight=9");
  if (builds(agent)) {
    const AgentId hub = wiring.hub(agent.symbol);
    if (hub != id) text += edge(id, hub, R"(color="#1a4f8b", style=dashed)");
  } else if (const AgentId hub = wiring.hub(agent.symbol); hub != none<AgentId>) {
    text += edge(hub, id, hub == manager ? R"(color="#aaaaaa")" : R"(color="#5b8fd0")");
  }
  return text;
}

}  // namespace

std::string dot(const Wiring& wiring) {
  std::string text =
      "digraph network {\n"
      "  rankdir=LR; nodesep=0.15; ranksep=0.3; fontname=sans; fontsize=11; labelloc=t;\n"
      "  label=\"dark: Type-1 (left side)    white: Type-2 (first right symbol)    "
      "light: Type-3 (later right symbols)";
  if (wiring.oracle() != nullptr) text += "    hexagon: semantic";
  text +=
      "\";\n  node [shape=box, style=filled, fontname=sans, fontsize=12, height=0.3, width=0.4];\n"
      "  edge [arrowsize=0.6];\n"
      "  a0 [label=manager, shape=ellipse, fillcolor=\"#eeeeee\"];\n";
  // A Type-1 agent and those that follow it make up one rule, or if fused, one nonterminal.
  for (std::size_t i = 1; i < wiring.size();) {
    text += fmt::format("  subgraph cluster_{} {{\n    label=\"\"; color=\"#cccccc\";\n", i);
    do {
      text += node(wiring, id_at<AgentId>(i++));
    } while (i < wiring.size() && !builds(wiring[id_at<AgentId>(i)]));
    text += "  }\n";
  }
  for (const AgentId id : wiring.ids()) {
    if (id != manager) text += edges_from(wiring, id);
  }
  return text + "}\n";
}

}  // namespace troupe::detail::network
