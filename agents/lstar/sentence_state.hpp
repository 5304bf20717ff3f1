// The state that the parts of the L* parser share for one sentence: the GLR parser's state, and the
// incomplete nodes.

#pragma once

#include <vector>

#include "agents/glr/shared_state.hpp"
#include "agents/lstar/incomplete_nodes.hpp"

namespace troupe::detail::lstar {

struct SentenceState {
  const lr::EagerReductionPoints& eagerness() const { return *shared.states->eagerness(); }
  std::uint32_t top() const { return shared.stack.levels() - 1; }

  /// Whether there is an oracle that takes incomplete derivations. Without one, nothing is killed.
  bool foreseeing() const {
    return shared.checker != nullptr && shared.checker->oracle().foresees();
  }
  bool asks(lr::Item item) const { return foreseeing() && shared.paths.is_filtered(item); }
  /// Whether each rule of an item has its own derivation. Otherwise one stands for them all.
  bool by_rule(lr::Item item) const { return asks(item) || shared.steps != nullptr; }

  /// `item` has its dot after `last`, or without that, after `prefix`.
  IncompleteDerivation begun(lr::Item item, RuleId rule, NodeId prefix,
                             IncompleteId last = none<IncompleteId>) const {
    return {prefix, last, by_rule(item) ? raw(rule) : ~raw(item)};
  }

  /// The items that a symbol leads to from `level`, each with the flag if any state gives it that.
  void dots_after(std::uint32_t level, Symbol symbol, lr::Kernel& dots) const {
    dots.clear();
    const glr::GraphStack::GotoSet gotos = shared.stack[shared.goto_set(level, symbol)];
    for (const glr::TargetId id : gotos.targets) {
      const lr::Kernel& kernel = shared.stack[id].state->kernel;
      dots.insert(dots.end(), kernel.begin(), kernel.end());
    }
    if (gotos.targets.size() > 1) lr::normalise(dots);
  }

  /// What can stand before the last symbol of `item`, if that begins at `level`. For a rule's first
  /// symbol, it is one prefix without a node.
  void prefixes(lr::Item item, std::uint32_t level, std::vector<glr::RulePrefix>& out) const {
    const lr::Items::Entry& entry = shared.items()[item];
    if (entry.depth == 1) {
      out.assign(1, {none<NodeId>, level});
    } else {
      const auto found = shared.paths.prefixes(entry.parent, level);
      out.assign(found.begin(), found.end());
    }
  }

  glr::SharedState& shared;
  IncompleteNodes incomplete_nodes;
};

}  // namespace troupe::detail::lstar
