// The messages that agents send each other. A message names partial trees by their span, or states
// a fact about a position.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "agents/engine/position.hpp"
#include "agents/network/buffer.hpp"
#include "base/containers/ids.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail::network {

enum class AgentId : std::uint32_t {};
inline constexpr AgentId manager{0};

using detail::Position;

/// Some starts in a block of neighbouring positions, a bit each.
using Starts = std::uint64_t;
inline constexpr std::uint32_t widest_block = 64;

/// Of a mask that is not 0.
constexpr std::uint32_t lowest_bit(Starts starts) {
  return static_cast<std::uint32_t>(std::countr_zero(starts));
}

enum class Kind : std::uint8_t {
  tree,       ///< to a Type-2 or Type-3 agent: a tree of its symbol; to the manager: a root
  left,       ///< to a Type-3 agent: the trees of the symbols to its left, joined
  built,      ///< to a Type-1 agent: a whole right side; `subject` is the rule
  subscribe,  ///< to a hub: `subject` is an agent that has use for trees starting at `from`
  want,       ///< to the manager: a rule waits for the symbol `subject` at `from`
  word,       ///< to the manager: the word `subject` of the input
  stray,      ///< to the manager: a word that no rule has, where handling it takes time
  position,   ///< to the manager: `from` is a position of the input
  suspended,  ///< to the manager: the agent `subject` has suspended the item `note`
  quiet,      ///< to the manager: no message is under way
  revive,     ///< to that agent: decide about the suspended item `note`
  accepted,   ///< inside a semantic agent: a right side that was accepted, with its value
  flush,      ///< from an agent to itself: send the new starts of the item `note`
};

inline const char* name_of(Kind kind) {
  constexpr std::array names{"tree",     "left",  "built", "subscribe", "want",   "word", "stray",
                             "position", "doubt", "quiet", "revive",    "judged", "flush"};
  static_assert(names.size() == static_cast<std::size_t>(Kind::flush) + 1);
  return names.at(static_cast<std::size_t>(kind));
}

/// The tag, which identifies a message's sentence, is not part of it: the transport keeps that.
struct Message {
  AgentId target = manager;
  Kind kind = Kind::tree;
  bool anti = false;  ///< cancels the message that is otherwise equal
  Position from{};
  Position to{};
  Token ahead = Token::any;  ///< what stands after `to`
  ValueId value{};
  /// A tree's height if `SentenceContext::each_tree`, the token of an edited word, or the
  /// children's values of a right side that the filter has accepted.
  std::uint32_t note = 0;
  std::uint32_t subject = 0;
  Starts starts = 1;  ///< bit `i` stands for the start `from` plus `i`

  bool operator==(const Message&) const = default;
};

/// Takes what an agent sends, sorted into queues: one for each of the common kinds, so that a
/// transport can deliver those in batches; one for the rest; and one for anti-messages, which
/// transports deliver first.
struct Outbox {
  static constexpr std::size_t rest = static_cast<std::size_t>(Kind::want);
  static constexpr std::size_t antis = rest + 1;

  void send(const Message& message) {
    const std::size_t queue = std::min(static_cast<std::size_t>(message.kind), rest);
    queues[message.anti ? antis : queue].extend() = message;
  }

  bool empty() const { return std::ranges::all_of(queues, &Buffer<Message>::empty); }

  /// Takes out every message, anti-messages first. `visit` must not send.
  template <class Visit>
  void drain(Visit visit) {
    // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot read libstdc++'s views
    for (auto queue = queues.rbegin(); queue != queues.rend(); ++queue) {
      for (const Message& message : *queue) visit(message);
      queue->clear();
    }
  }

  void clear() {
    for (Buffer<Message>& queue : queues) queue.clear();
  }

  std::array<Buffer<Message>, antis + 1> queues;
};

}  // namespace troupe::detail::network
