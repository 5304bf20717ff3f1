// The settings that all agents share for one sentence. They are fixed while messages are under way.

#pragma once

#include <functional>
#include <memory>

#include "agents/network/remote_outbox.hpp"
#include "agents/network/wiring.hpp"

namespace troupe::detail::network {

struct SentenceContext {
  const Wiring* wiring = nullptr;
  /// Whether trees go only to rules that the words before them predict.
  bool pruned = true;
  /// Whether words may still come and go, so that no message can tell what stands ahead of it.
  bool editable = false;
  /// Whether several words may leave a position, so that `Token::any` ahead is all that is known.
  bool on_graph = false;
  /// Whether every tree is a message of its own, as in the paper. Then nobody keeps items, a
  /// message's `note` is the height of its tallest tree, and each agent's messages to another must
  /// arrive in order.
  bool each_tree = false;
  /// Whether a simulator will ask when each agent made its items.
  bool timed = false;
  /// How many starts one message may stand for: a power of two up to `widest_block`. Edits,
  /// filters, graphs and some transports take them one at a time, and their sentences set it to 1.
  std::uint32_t block = widest_block;
  /// If set, hubs call it, from any thread, with each tree that they distribute or take back.
  std::function<void(Symbol, const Message&)> report;
  /// Without one, semantic agents accept everything. With one, each position is named by its
  /// offset, since a filter sees spans.
  std::shared_ptr<SemanticChecker> checker;
  /// Set if some of the agents are on other machines.
  std::shared_ptr<RemoteOutbox> remote_outbox;

  /// For a new sentence.
  SentenceContext with_fresh_checker() const {
    SentenceContext context = *this;
    if (const Oracle* oracle = wiring->oracle())
      context.checker = std::make_shared<SemanticChecker>(*oracle);
    return context;
  }

  bool may_be_root(ValueId value) const { return !checker || checker->may_be_root(value); }

  /// Whether a Type-1 agent distributes its trees itself, since nothing needs them in one place.
  bool needs_no_hub(Symbol symbol) const {
    return each_tree && !pruned && (*wiring)[wiring->hub(symbol)].role != Role::semantic;
  }
};

}  // namespace troupe::detail::network
