// Lets an agent handle one message, and does the work of the eliminated agents that it sends to.

#pragma once

#include "agents/network/memory.hpp"
#include "simulation/machine/layout.hpp"

namespace troupe::detail::simulation {

class AgentRunner {
 public:
  explicit AgentRunner(const MachineLayout& layout) : layout_(layout) {}

  /// After an exception, `clear` must be called.
  void run(const network::SentenceContext& sentence, network::AgentMemory& memory,
           const network::Message& message);
  void clear();
  /// Most messages go to a Type-3 agent, which files them by the position where they touch.
  void prefetch(const network::AgentMemory& memory, const network::Message& message,
                bool follow_pointers) const {
    const network::Position at = message.kind == network::Kind::left ? message.to : message.from;
    memory.cells.prefetch({network::owner_of(message.target), at}, follow_pointers);
    if (!follow_pointers) prefetch_object(layout_[message.target]);
  }
  /// What the last handling has sent to other agents.
  const network::Buffer<network::Message>& leaving() const { return leaving_; }

 private:
  const MachineLayout& layout_;
  network::Outbox outbox_;
  network::Buffer<network::Message> leaving_;
  network::Buffer<network::Message> own_;  // for eliminated agents
};

}  // namespace troupe::detail::simulation
