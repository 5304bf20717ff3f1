// What all agents know about the sentence that a message belongs to. It never changes while
// messages are under way.

#pragma once

#include "agents/network/wiring.hpp"

namespace troupe::detail::network {

struct Context {
  const Wiring* wiring = nullptr;
  /// Whether trees go only to rules that the words before them predict.
  bool pruned = true;
  /// Whether words may still come and go, so that no message can tell what stands ahead of it.
  bool editable = false;
};

}  // namespace troupe::detail::network
