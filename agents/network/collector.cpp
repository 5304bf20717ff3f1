#include "agents/network/collector.hpp"

#include "agents/network/back_link.hpp"

namespace troupe::detail::network {

class Collector::Walk {
 public:
  Walk(Collector& collector, const Wiring& wiring, Carrier& carrier, const Offsets& offsets)
      : self_(collector), wiring_(wiring), carrier_(carrier), offsets_(offsets) {}

  NodeId tree(Symbol symbol, Ref ref) { return enter(name_of_tree(wiring_, symbol, ref)); }

  /// Gives a node its choices, adding the nodes that they name.
  void expand(NodeId id) {
    const Source source = self_.sources_[id];
    if (source.agent == manager) return;
    auto& choices = self_.choices_;
    choices.clear();
    source.memory->for_each_link(source.ref, [&](const Link& link) {
      if (self_.keep_ == Keep::oldest && link.next != none<LinkId>) return;
      const BackLink back(wiring_, source.agent, link.first, link.second);
      choices.push_back({back.rule, {enter(back.parts[0]), enter(back.parts[1])}});
    });
    self_.forest_.set_choices(id, choices);
  }

 private:
  NodeId enter(NodeName name) {
    const auto [maker, ref, symbol] = name;
    if (maker == none<AgentId>) return none<NodeId>;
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
