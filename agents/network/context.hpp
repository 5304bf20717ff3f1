// What all agents know about the sentence that a message belongs to. It never changes while
// messages are under way.

#pragma once

#include <functional>

#include <memory>
#include "agents/network/wiring.hpp"

namespace troupe::detail::network {

struct Context {
  const Wiring* wiring = nullptr;
  /// Whether trees go only to rules that the words before them predict.
  bool pruned = true;
  /// Whether words may still come and go, so that no message can tell what stands ahead of it.
  bool editable = false;
  /// If set, hubs call it, from any thread, with each tree that they distribute or take back.
  std::function<void(Symbol, const Message&)> report;
  /// Without one, semantic agents accept everything. With one, each position is named by its
  /// offset, since a filter sees spans.
  std::shared_ptr<Judge> judge;
};

}  // namespace troupe::detail::network
