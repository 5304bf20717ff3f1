// What agents send each other: positioned partial trees by name, and facts about positions.

#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "agents/network/buffer.hpp"
#include "grammar/ids.hpp"
#include "grammar/lookahead.hpp"

namespace troupe::detail::network {

enum class AgentId : std::uint32_t {};
inline constexpr AgentId manager{0};

/// The name of a place between words. Positions are only ever compared for equality.
enum class Position : std::uint32_t {};

/// Where the maker of a partial tree keeps its back-links. It means nothing to other agents.
enum class Ref : std::uint32_t {};

enum class Kind : std::uint8_t {
  tree,       ///< to a Type-2 or Type-3 agent: a tree of its symbol; to the manager: a root
  left,       ///< to a Type-3 agent: the trees of the symbols to its left, joined
  built,      ///< to a Type-1 agent: a whole right side; `subject` is the rule
  subscribe,  ///< to a hub: `subject` is an agent that has use for trees starting at `from`
  want,       ///< to the manager: a rule waits for the symbol `subject` at `from`
  word,       ///< to the manager: the word `subject` of the input
  stray,      ///< to the manager: a word that no rule has, where handling it takes time
  position,   ///< to the manager: `from` is a position of the input
  doubt,      ///< to the manager: the agent `subject` has suspended the node `ref`
  quiet,      ///< to the manager: no message is under way
  revive,     ///< to that agent: decide about the suspended node `ref`
  judged,     ///< inside a semantic agent: a right side that was accepted, with its value
};

inline const char* name_of(Kind kind) {
  constexpr std::array names{"tree",  "left",     "built", "subscribe", "want",   "word",
                             "stray", "position", "doubt", "quiet",     "revive", "judged"};
  static_assert(names.size() == static_cast<std::size_t>(Kind::judged) + 1);
  return names.at(static_cast<std::size_t>(kind));
}

/// The tag that tells sentences apart is on the envelope, which is the host's business.
struct Message {
  AgentId target = manager;
  Kind kind = Kind::tree;
  bool anti = false;  ///< cancels the message that is otherwise equal
  Position from{};
  Position to{};
  Token ahead = Token::any;  ///< what stands after `to`
  ValueId value{};
  Ref ref = none<Ref>;
  std::uint32_t subject = 0;

  bool operator==(const Message&) const = default;
};

/// Takes what an agent sends, sorted into trays: one for each of the common kinds, so that a host
/// can deliver those in runs; one for the rest; and one for anti-messages, which hosts deliver
/// first.
struct Outbox {
  static constexpr std::size_t rest = static_cast<std::size_t>(Kind::want);
  static constexpr std::size_t antis = rest + 1;

  void send(const Message& message) {
    const std::size_t tray = std::min(static_cast<std::size_t>(message.kind), rest);
    trays[message.anti ? antis : tray].extend() = message;
  }

  bool empty() const { return std::ranges::all_of(trays, &Buffer<Message>::empty); }

  /// Takes out every message, anti-messages first. `visit` must not send.
  template <class Visit>
  void drain(Visit visit) {
    // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot read libstdc++'s views
    for (auto tray = trays.rbegin(); tray != trays.rend(); ++tray) {
      for (const Message& message : *tray) visit(message);
      tray->clear();
    }
  }

  void clear() {
    for (Buffer<Message>& tray : trays) tray.clear();
  }

  std::array<Buffer<Message>, antis + 1> trays;
};

}  // namespace troupe::detail::network
