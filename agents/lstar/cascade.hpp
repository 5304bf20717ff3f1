// Eager reductions, and all that follows from them: sections 4.1 and 5.2 of the thesis.
//
// A new opening stands on levels that no longer change, so its cascaded reductions are made once,
// and whether it is of any use is then known for good. Each leaves a kill pointer from the opening
// that it makes to the one that it uses. The thesis counts an opening's uses down as they are
// rejected; here they are counted up from those that are safe, which is also right on a loop.
//
// A rule that waits for a symbol after its head would keep every such head alive, as VP -> ^VP PP
// would every VP. So the oracle is asked about it as well, though the table has no such reduction.

#pragma once

#include "agents/lstar/context.hpp"

namespace troupe::detail::lstar {

class CascadedReductions {
 public:
  /// `context` must outlive it.
  explicit CascadedReductions(SentenceState& context) : context_(context), space_(context.space) {}

  /// Makes an incomplete derivation by `rule` of `run` and then `last`, either of which may be
  /// none. Returns its opening, none if it is rejected, and nothing if it gets none.
  std::optional<IncompleteId> reduce(std::string_view action, lr::Item item, RuleId rule,
                                     const glr::RulePrefix& run,
                                     IncompleteId last = none<IncompleteId>);
  /// Does the cascaded reductions of the openings from `first` on, and counts their live uses.
  void finish(std::size_t first);

 private:
  struct Use {
    IncompleteId used;
    lr::Item item;
    IncompleteId user;  // none if the use is safe
  };

  void reduce_above(IncompleteId id);
  void reduce_in(lr::KernelItem dot, IncompleteId id);
  ValueId ask(lr::Item item, RuleId rule, const glr::RulePrefix& run, IncompleteId last) const;
  void count_live_uses(std::size_t first);
  void narrow_landings();

  SentenceState& context_;
  glr::SharedState& space_;
  // Scratch.
  lr::Kernel dots_;
  std::vector<glr::RulePrefix> prefixes_;
  std::vector<Use> uses_;  // in the order of what they use, and then of their items
  std::vector<lr::Item> live_items_;
};

}  // namespace troupe::detail::lstar
