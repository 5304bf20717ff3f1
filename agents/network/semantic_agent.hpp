// The semantic agent, which unifies features and applies the user's filter (section 3.3 of Yonezawa
// and Ohsawa). It stands between a symbol's Type-1 agents and the symbol's occurrences.
//
// It makes a derivation for each feature rule that takes a right side, asks the filter about it,
// drops those that are rejected, and is the hub of the rest, which it packs by span and value.
// While words may still go, it remembers the filter's verdicts, so an anti-message follows its
// message without a second question.

#pragma once

#include "agents/network/agent_context.hpp"

namespace troupe::detail::network {

class SemanticAgent {
 public:
  SemanticAgent(AgentContext& context, AgentId id)
      : context_(context), memory_(context.memory), id_(id) {}

  /// Takes a whole right side, whose value is the list of its children's.
  void receive(const Message& built);

 private:
  void accept(Message derivation, ValueId value);
  ValueId decide(const Message& built, ValueId category) const;
  ValueId remember(const Message& built, ValueId category);
  ValueId forget(const Message& anti);

  AgentContext& context_;
  AgentMemory& memory_;
  AgentId id_;
};

}  // namespace troupe::detail::network
