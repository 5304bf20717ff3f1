// Delivers a tag's messages one by one on one thread, oldest first, and notes who sent each to
// whom.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "agents/network/transport.hpp"

namespace troupe::detail::network {

class TracingCarrier final : public Carrier {
 public:
  void begin(const Context& context) override { context_ = context; }
  void end() override;
  void post(Outbox& outbox) override { enqueue(outbox, manager, 0); }
  Progress advance() override;
  Memory& memory(AgentId /*agent*/) override { return memory_; }
  bool takes_blocks() const override { return false; }
  std::vector<const Memory*> all_items() override { return {&memory_}; }
  Traffic take_traffic() override { return std::exchange(traffic_, {}); }
  /// A line for each of the first `limits::traced_messages`: the sender, the receiver, 1 for an
  /// anti-message or else 0, how many messages led to it, and its kind.
  std::string take_steps() override;

 private:
  struct Letter {
    Message message;
    AgentId sender;
    std::uint32_t wave;
  };

  void enqueue(Outbox& outbox, AgentId sender, std::uint32_t wave);

  Context context_;
  Memory memory_;
  std::deque<Letter> antis_;
  std::deque<Letter> others_;
  std::vector<Letter> delivered_;
  Traffic traffic_;
};

}  // namespace troupe::detail::network
