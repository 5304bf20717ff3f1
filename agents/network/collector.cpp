#include "agents/network/collector.hpp"

namespace troupe::detail::network {

class Collector::Walk {
 public:
  Walk(Collector& collector, const Wiring& wiring, Carrier& carrier, const Offsets& offsets)
      : self_(collector), wiring_(wiring), carrier_(carrier), offsets_(offsets) {}

  NodeId tree(Symbol symbol, Ref ref) { return enter(wiring_.hub(symbol), ref, symbol); }

  /// Gives a node its choices, adding the nodes that they name.
  void expand(NodeId id) {
    const Source source = self_.sources_[id];
    if (source.agent == manager) return;
    const Agent& agent = wiring_[source.agent];
    auto& choices = self_.choices_;
    choices.clear();
    source.memory->for_each_link(source.ref, [&](const Link& link) {
      if (self_.keep_ == Keep::oldest && link.next != none<LinkId>) return;
      if (agent.role == Role::type3) {
        choices.push_back(
            {none<RuleId>,
             {part(agent.previous, id_at<Ref>(link.first)), tree(agent.symbol, link.second)}});
      } else {
        const auto rule = id_at<RuleId>(link.first);
        choices.push_back({rule, {part(wiring_.last(rule), link.second), none<NodeId>}});
      }
    });
    self_.forest_.set_choices(id, choices);
  }

 private:
  /// The node of what the agent `id` passed on. A Type-2 agent passes its symbol's own trees.
  NodeId part(AgentId id, Ref ref) {
    if (id == none<AgentId>) return none<NodeId>;
    const Agent& agent = wiring_[id];
    return agent.role == Role::type2 ? tree(agent.symbol, ref) : enter(id, ref, none<Symbol>);
  }

  NodeId enter(AgentId maker, Ref ref, Symbol symbol) {
    Memory* const memory = &carrier_.memory(maker);
    Node& node = memory->nodes[ref];
    if (raw(node.collected) < self_.sources_.size()) {
      const Source& source = self_.sources_[node.collected];
      if (source.memory == memory && source.ref == ref) return node.collected;
    }
    self_.sources_.add({memory, maker, ref});
    return node.collected = self_.forest_.add_node(symbol, offsets_[node.key.from],
                                                   offsets_[node.key.to], node.key.value);
  }

  Collector& self_;
  const Wiring& wiring_;
  Carrier& carrier_;
  const Offsets& offsets_;
};

void Collector::clear() {
  forest_.clear();
  sources_.clear();
  last_ending_.clear();
  ending_before_.clear();
  forgotten_weight_ = 0;
}

void Collector::forget_from(std::size_t offset) {
  for (const NodeId id : IdRange<NodeId>(ending_before_.size(), forest_.size())) {
    const std::size_t end = forest_.node(id).to;
    if (end >= last_ending_.size()) last_ending_.resize(end + 1, none<NodeId>);
    ending_before_.add(std::exchange(last_ending_[end], id));
  }
  for (; last_ending_.size() > offset; last_ending_.pop_back()) {
    for (NodeId id = last_ending_.back(); id != none<NodeId>; id = ending_before_[id]) {
      sources_[id].memory = nullptr;
      forgotten_weight_ += 1 + forest_.node(id).size;
    }
  }
  // Collecting all again costs no more than making what is forgotten did.
  if (2 * forgotten_weight_ > forest_.weight()) clear();
}

void Collector::collect(const Wiring& wiring, Carrier& carrier, const Offsets& offsets,
                        Symbol symbol, std::span<const Ref> refs) {
  Walk walk(*this, wiring, carrier, offsets);
  std::size_t next = sources_.size();
  forest_.roots.clear();
  for (const Ref ref : refs) forest_.roots.push_back(walk.tree(symbol, ref));
  forest_.sort_roots();
  for (; next < sources_.size(); ++next) walk.expand(id_at<NodeId>(next));
}

}  // namespace troupe::detail::network
