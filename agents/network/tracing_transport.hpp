// A transport that records a trace of who sent each message to whom. It delivers a sentence's
// messages one by one on one thread, oldest first.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "agents/engine/capabilities.hpp"
#include "agents/network/transport.hpp"

namespace troupe::detail::network {

class TracingTransport final : public Transport {
 public:
  void begin(const SentenceContext& context) override { context_ = context; }
  void end() override;
  void post(Outbox& outbox) override { enqueue(outbox, manager, 0); }
  Progress advance() override;
  AgentMemory& memory(AgentId /*agent*/) override { return memory_; }
  bool takes_blocks() const override { return false; }
  std::vector<const AgentMemory*> all_items() override { return {&memory_}; }
  MessageCounts take_message_counts() override { return std::exchange(message_counts_, {}); }
  /// As `MessageTracing::take_trace`.
  std::vector<TracedMessage> take_trace() { return std::exchange(delivered_, {}); }

 private:
  struct Envelope {
    Message message;
    AgentId sender;
    std::uint32_t wave;
  };

  void enqueue(Outbox& outbox, AgentId sender, std::uint32_t wave);

  SentenceContext context_;
  AgentMemory memory_;
  std::deque<Envelope> antis_;
  std::deque<Envelope> others_;
  std::vector<TracedMessage> delivered_;
  MessageCounts message_counts_;
};

}  // namespace troupe::detail::network
