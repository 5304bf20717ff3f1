#include "simulation/render/chrome_trace.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "agents/network/agent_names.hpp"
#include "base/limits/limits.hpp"
#include "base/text/json.hpp"

namespace troupe::detail::simulation {

bool ChromeTrace::add(const std::string& name, const Round& round) {
  if (round.past_trace_limit || handlings_ + round.handlings.size() > limits::traced_events ||
      flows_ + round.flows.size() > limits::traced_events)
    return false;
  handlings_ += round.handlings.size();
  ++rounds_;
  add_event(fmt::format(R"("ph":"M","name":"process_name","args":{{"name":{}}})", json_text(name)));

  std::set<std::uint32_t> processors;
  std::map<network::AgentId, std::string> names;
  for (const HandledMessage& each : round.handlings) {
    if (processors.insert(each.processor).second) {
      add_event(fmt::format(
          R"("ph":"M","tid":{0},"name":"thread_name","args":{{"name":"processor {0}"}})",
          each.processor));
    }
    if (each.phase != nullptr) {
      add_event(fmt::format(
          R"("ph":"X","tid":{},"ts":{},"dur":{},"name":"{}","cat":"shard","args":{{"shard":{},"column":{},"sentence":{}}})",
          each.processor, each.start, each.end - each.start, each.phase, each.shard,
          raw(each.message.to), each.sentence + 1));
      continue;
    }
    std::string& named = names[each.message.target];
    if (named.empty()) {
      const AgentInfo agent = describe_agent(wiring_, each.message.target);
      named = fmt::format(R"("name":{},"cat":"{}")", json_text(agent.label), agent.role);
    }
    add_event(fmt::format(
        R"("ph":"X","tid":{},"ts":{},"dur":{},{},"args":{{"message":"{}{}","from":{},"to":{},"sentence":{}}})",
        each.processor, each.start, each.end - each.start, named, each.message.anti ? "anti-" : "",
        name_of(each.message.kind), raw(each.message.from), raw(each.message.to),
        each.sentence + 1));
  }
  // Each end of a flow belongs to the handling that is under way then, so it leaves in the last
  // unit.
  for (const auto& [sent, taken, sender, receiver] : round.flows) {
    const std::string flow = fmt::format(R"("name":"message","cat":"message","id":{})", ++flows_);
    add_event(fmt::format(R"("ph":"s","tid":{},"ts":{},{})", sender, sent - 1, flow));
    add_event(fmt::format(R"("ph":"f","bp":"e","tid":{},"ts":{},{})", receiver, taken, flow));
  }
  for (std::size_t i = 0; i < round.sentences.size(); ++i) {
    const auto mark = [&](std::string_view what, std::optional<Time> time) {
      if (!time) return;
      add_event(fmt::format(
          R"("ph":"i","s":"p","tid":0,"ts":{},"name":"{} tree","args":{{"sentence":{}}})", *time,
          what, i + 1));
    };
    mark("first", round.sentences[i].first_tree);
    mark("last", round.sentences[i].last_tree);
  }
  return true;
}

void ChromeTrace::add_event(const std::string& fields) {
  text_ += fmt::format("{}\n{{\"pid\":{},{}}}", text_.back() == '[' ? "" : ",", rounds_, fields);
}

}  // namespace troupe::detail::simulation
