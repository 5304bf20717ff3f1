#include "agents/network/semantic_agent.hpp"

namespace troupe::detail::network {
namespace {

ItemName key_of(const Message& built) {
  return {owner_of(id_at<RuleId>(built.subject)), built.from, built.to, built.value};
}

}  // namespace

void SemanticAgent::receive(const Message& built) {
  Message accepted = built;
  accepted.kind = Kind::accepted;
  accepted.note = context_.sentence.each_tree ? built.note : raw(built.value);
  if (context_.sentence.evaluator != nullptr && context_.sentence.editable) {
    accepted.value = built.anti ? forget(built) : remember(built);
  } else if (context_.sentence.evaluator != nullptr) {
    accepted.value = decide(built);
  }
  if (accepted.value != none<ValueId>)
    Hub(context_, id_, context_.wiring[id_].symbol).derive(accepted);
}

/// With a filter evaluator, positions are named by their offsets.
ValueId SemanticAgent::decide(const Message& built) const {
  return context_.sentence.evaluator->decide(id_at<RuleId>(built.subject), raw(built.from),
                                             raw(built.to), built.value);
}

ValueId SemanticAgent::remember(const Message& built) {
  if (memory_.annihilates(built)) return none<ValueId>;
  Ref ref = memory_.nodes.find(key_of(built));
  const ValueId verdict =
      ref == none<Ref> ? decide(built) : id_at<ValueId>(memory_.any_link(ref).first);
  if (ref == none<Ref>) ref = memory_.add_node(key_of(built));
  memory_.link(ref, raw(verdict), 0);
  return verdict;
}

ValueId SemanticAgent::forget(const Message& anti) {
  if (const Ref ref = memory_.nodes.find(key_of(anti)); ref != none<Ref>) {
    const std::uint32_t verdict = memory_.any_link(ref).first;
    if (memory_.unlink(ref, verdict, 0)) {
      if (memory_.nodes[ref].links == none<LinkId>) memory_.drop_node(ref);
      return id_at<ValueId>(verdict);
    }
  }
  memory_.park(anti);
  return none<ValueId>;
}

}  // namespace troupe::detail::network
