// The eager reductions of L*, and the cascaded reductions that follow from them: sections 4.1 and
// 5.2 of Linton Miller's thesis (1994).
//
// A new incomplete node stands on levels that no longer change, so its cascaded reductions are made
// once, and whether it is of any use is then known for good. Each leaves a kill pointer from the
// node that it makes to the one that it uses. The thesis counts a node's uses down as they are
// rejected; here they are counted up from those that are safe, which is also right on a loop.
//
// A rule that waits for a symbol after its head would keep every such head alive, as VP -> ^VP PP
// would every VP. So the oracle is asked about it as well, though the table has no such reduction.

#pragma once

#include "agents/lstar/sentence_state.hpp"

namespace troupe::detail::lstar {

class CascadedReductions {
 public:
  /// `context` must outlive it.
  explicit CascadedReductions(SentenceState& context)
      : context_(context), shared_(context.shared) {}

  /// Makes an incomplete derivation by `rule` of `prefix` and then `last`, either of which may be
  /// none. Returns its incomplete node, none if it is rejected, and nothing if it gets no node.
  std::optional<IncompleteId> reduce(std::string_view action, lr::Item item, RuleId rule,
                                     const glr::RulePrefix& prefix,
                                     IncompleteId last = none<IncompleteId>);
  /// Does the cascaded reductions of the nodes from `first` on, and counts their live uses.
  void finish(std::size_t first);

 private:
  struct Use {
    IncompleteId used;
    lr::Item item;
    IncompleteId user;  // none if the use is safe
  };

  void reduce_above(IncompleteId id);
  void reduce_in(lr::KernelItem dot, IncompleteId id);
  ValueId ask(lr::Item item, RuleId rule, const glr::RulePrefix& prefix, IncompleteId last) const;
  void count_live_uses(std::size_t first);
  void narrow_goto_sets();

  SentenceState& context_;
  glr::SharedState& shared_;
  // Scratch.
  lr::Kernel dots_;
  std::vector<glr::RulePrefix> prefixes_;
  std::vector<Use> uses_;  // in the order of what they use, and then of their items
  std::vector<lr::Item> live_items_;
};

}  // namespace troupe::detail::lstar
