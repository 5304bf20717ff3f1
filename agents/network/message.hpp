// What agents send each other: positioned partial trees by name, and facts about positions.

#pragma once

#include <cstdint>
#include <vector>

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
  position,   ///< to the manager: `from` is a position of the input
  doubt,      ///< to the manager: the hub `subject` has suspended the tree `ref`
  quiet,      ///< to the manager: no message is under way
  revive,     ///< to a hub: decide about the suspended tree `ref`
};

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

/// Takes what an agent sends. Anti-messages are kept apart, since hosts deliver them first.
struct Outbox {
  void send(const Message& message) { (message.anti ? antis : messages).push_back(message); }
  bool empty() const { return messages.empty() && antis.empty(); }

  void clear() {
    messages.clear();
    antis.clear();
  }

  std::vector<Message> messages;
  std::vector<Message> antis;
};

}  // namespace troupe::detail::network
