// Counts the actions of a left-to-right parser, which it reports in place of messages.

#pragma once

#include <cstdint>
#include <utility>

#include "agents/engine/sentence_parser.hpp"

namespace troupe::detail {

/// How many actions a parser takes before it lets other work have a turn.
inline constexpr std::uint64_t actions_per_turn = 1 << 14;

struct ActionCounter {
  std::uint64_t standing() const { return done - undone; }
  /// Goes back to when that many were standing.
  void undo(std::uint64_t before) { undone = done - before; }
  /// Since the last call. The actions that were undone count as anti-messages.
  MessageCounts take() {
    const MessageCounts before = std::exchange(reported, {done, undone});
    return {done - before.messages, undone - before.anti_messages};
  }

  std::uint64_t done = 0;
  std::uint64_t undone = 0;
  MessageCounts reported;
};

}  // namespace troupe::detail
