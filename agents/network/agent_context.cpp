#include "agents/network/agent_context.hpp"

namespace troupe::detail::network {

DerivationEffect AgentContext::link_tree(AgentId id, const ItemName& name,
                                         const Message& derivation, std::uint32_t children) {
  ItemId ref = memory.nodes.find(name);
  if (derivation.anti) {
    if (ref != none<ItemId> && memory.unlink(ref, derivation.subject, children))
      return retract_if_unsupported(id, ref) ? DerivationEffect::fresh : DerivationEffect::known;
    memory.park(derivation);
    return DerivationEffect::absorbed;
  }
  if (memory.annihilates(derivation)) return DerivationEffect::absorbed;
  const bool known = ref != none<ItemId>;
  if (!known) ref = memory.add_item(name);
  memory.link(ref, derivation.subject, children);
  return known ? DerivationEffect::known : DerivationEffect::fresh;
}

/// For an item of the agent `id` that has lost a derivation. Returns whether to take it back now.
///
/// Under a cyclic symbol an item may be its own descendant, so counting derivations cannot tell
/// when it is gone. There it is suspended at once: taken back, with all that rests on it. When the
/// sentence is quiet, any derivation that is left is a real one, and `resume` decides.
bool AgentContext::retract_if_unsupported(AgentId id, ItemId ref) {
  if (wiring[id].cyclic) {
    if (!memory.set_suspended(ref, true)) return false;
    out.send({.target = manager, .kind = Kind::suspended, .note = raw(ref), .subject = raw(id)});
    return true;
  }
  if (memory.nodes[ref].is_derived()) return false;
  memory.drop_item(ref);
  return true;
}

std::optional<Message> AgentContext::resume(Owner owner, const Message& message) {
  const auto ref = id_at<ItemId>(message.note);
  if (message.kind == Kind::revive) {
    // The message may come from another machine, and be wrong.
    if (!memory.has_node(owner, ref) || !memory.set_suspended(ref, false)) return std::nullopt;
    if (!memory.nodes[ref].is_derived()) {
      memory.drop_item(ref);
      return std::nullopt;
    }
  }
  const ItemName& name = memory.nodes[ref].key;
  Message item{manager, Kind::tree, false, name.from, name.to, message.ahead, name.value};
  if (message.kind == Kind::flush) item.starts = std::exchange(memory.masks(ref).unsent, 0);
  return item;
}

}  // namespace troupe::detail::network
