// A transport that gives each agent a memory of its own, and delivers messages in a seeded random
// order.

#pragma once

#include <map>

#include "agents/network/transport.hpp"
#include "tests/support/grammars.hpp"

namespace troupe::testing {

class RandomTransport final : public network::Transport {
 public:
  explicit RandomTransport(unsigned seed) : random_(seed) {}

  void begin(const network::SentenceContext& context) override { context_ = context; }
  void end() override;
  void post(network::Outbox& outbox) override;
  /// Delivers only a few messages.
  Progress advance() override;
  network::AgentMemory& memory(network::AgentId agent) override { return memories_[agent]; }
  std::vector<const network::AgentMemory*> all_items() override;
  MessageCounts take_message_counts() override { return std::exchange(message_counts_, {}); }

  /// How many anti-messages were delivered while their message was still under way.
  std::size_t overtakes() const { return overtakes_; }
  /// The records in all memories.
  std::size_t records() const;

 private:
  Random random_;
  network::SentenceContext context_;
  std::vector<network::Message> pending_;
  std::map<network::AgentId, network::AgentMemory> memories_;
  MessageCounts message_counts_;
  std::size_t overtakes_ = 0;
};

}  // namespace troupe::testing
