// A host that gives each agent a memory of its own, and delivers messages in a seeded random order.

#pragma once

#include <map>

#include "agents/network/transport.hpp"
#include "tests/support/grammars.hpp"

namespace troupe::testing {

class RandomCarrier final : public network::Carrier {
 public:
  explicit RandomCarrier(unsigned seed) : random_(seed) {}

  void begin(const network::Context& context) override { context_ = context; }
  void end() override;
  void post(network::Outbox& outbox) override;
  /// Delivers only a few messages.
  Progress advance() override;
  network::Memory& memory(network::AgentId agent) override { return memories_[agent]; }
  std::vector<const network::Memory*> all_items() override;
  Traffic take_traffic() override { return std::exchange(traffic_, {}); }

  /// How many anti-messages were delivered while their message was still under way.
  std::size_t overtakes() const { return overtakes_; }
  /// The records in all memories.
  std::size_t records() const;

 private:
  Random random_;
  network::Context context_;
  std::vector<network::Message> pending_;
  std::map<network::AgentId, network::Memory> memories_;
  Traffic traffic_;
  std::size_t overtakes_ = 0;
};

}  // namespace troupe::testing
