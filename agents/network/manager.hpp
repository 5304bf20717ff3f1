// The manager agent. It feeds the words into the network and makes the top-down predictions.
//
// A symbol that a rule waits for at a position (a "want") predicts itself and its left corners, as
// far as they can begin with the word there. The manager subscribes the Type-2 agents of the
// predicted rules. What it has sent for a position depends only on the wants and the word that it
// holds now: when one goes, it sends anti-messages for the difference.

#pragma once

#include <span>
#include <vector>

#include "agents/engine/sentence_parser.hpp"
#include "agents/network/agent_context.hpp"

namespace troupe::detail::network {

class Manager {
 public:
  explicit Manager(AgentContext& context);

  void receive(const Message& message);

 private:
  /// What decides the predictions at a position, beside the wants.
  struct Place {
    Position at;
    Token ahead;  // as messages carry it
    Token word;   // as it is known now
  };

  void receive_word(const Message& message);
  void receive_want(const Message& message);
  Place place(Position at, Token ahead) const;
  std::span<std::uint64_t> predicted(Position at);
  template <class Send>
  void predict(Symbol goal, const Place& place, Send send);
  template <class Send>
  void open_rules(Symbol symbol, const Place& place, Send send);
  void replan(const Place& old);

  AgentContext& context_;
  AgentMemory& memory_;
  const Grammar& grammar_;
};

/// Asks for the trees of the start symbol that begin at `origin`.
inline Message root_subscription(const Wiring& wiring, Position origin, Token ahead) {
  return {.target = wiring.hub(wiring.language().grammar.start()),
          .kind = Kind::subscribe,
          .from = origin,
          .to = origin,
          .ahead = ahead,
          .subject = raw(manager)};
}

/// Reads the manager's records while no message of the sentence is under way.
class ManagerView {
 public:
  explicit ManagerView(const AgentMemory& memory) : memory_(&memory) {}

  /// Whether suspended trees wait for `Kind::quiet`.
  bool has_suspended() const;
  /// The values of the start symbol's trees from the first position to `to`.
  std::vector<ValueId> roots(Position to) const;
  /// The symbols that rules wait for.
  std::vector<Symbol> wants(Position at) const;
  /// Whether a rule waits there, or a root ends there.
  bool has_reached(Position at) const;
  /// What can follow a position that nothing is held back at. Its `length` is left 0.
  ViablePrefix continuations(const Language& language, Position at, bool is_origin) const;
  /// Whether a rule waits for `word`, in a tag with blocks of `block` starts.
  bool expects(Symbol word, Position at, std::uint32_t block) const;

 private:
  template <class Id>
  std::vector<Id> names(Owner owner, Position at) const;

  const AgentMemory* memory_;
};

}  // namespace troupe::detail::network
