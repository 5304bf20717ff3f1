#include "agents/network/semantic_agent.hpp"

namespace troupe::detail::network {
namespace {

ItemName key_of(const Message& built) {
  return {owner_of(id_at<RuleId>(built.subject)), built.from, built.to, built.value};
}

/// With semantic checks, positions are named by their offsets.
Span span_of(const Message& built) { return {raw(built.from), raw(built.to)}; }

}  // namespace

void SemanticAgent::receive(const Message& built) {
  SemanticChecker* const checker = context_.sentence.checker.get();
  if (checker == nullptr) return accept(built, built.value);
  const bool remembers =
      context_.sentence.editable && checker->oracle().filters(context_.wiring[id_].symbol);
  const auto take = [&](RuleMatch match) {
    Message own = built;
    own.subject = raw(match.rule);
    if (!remembers) return accept(own, decide(own, match.category));
    accept(own, own.anti ? forget(own) : remember(own, match.category));
  };
  checker->for_each_match(id_at<RuleId>(built.subject), span_of(built), built.value, built.anti,
                          take);
}

void SemanticAgent::accept(Message derivation, ValueId value) {
  if (value == none<ValueId>) return;
  derivation.kind = Kind::accepted;
  if (!context_.sentence.each_tree) derivation.note = raw(derivation.value);
  derivation.value = value;
  Hub(context_, id_, context_.wiring[id_].symbol).derive(derivation);
}

ValueId SemanticAgent::decide(const Message& built, ValueId category) const {
  return context_.sentence.checker->decide({id_at<RuleId>(built.subject), category}, span_of(built),
                                           built.value);
}

ValueId SemanticAgent::remember(const Message& built, ValueId category) {
  if (memory_.annihilates(built)) return none<ValueId>;
  ItemId ref = memory_.nodes.find(key_of(built));
  const ValueId verdict =
      ref == none<ItemId> ? decide(built, category) : id_at<ValueId>(memory_.any_link(ref).first);
  if (ref == none<ItemId>) ref = memory_.add_node(key_of(built));
  memory_.link(ref, raw(verdict), 0);
  return verdict;
}

ValueId SemanticAgent::forget(const Message& anti) {
  if (const ItemId ref = memory_.nodes.find(key_of(anti)); ref != none<ItemId>) {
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
