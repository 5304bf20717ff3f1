// A transport that runs all agents of a sentence on one thread, with plain queues between them. The
// packed placement uses it for edited and filtered sentences, and for word graphs.

#pragma once

#include "agents/network/transport.hpp"

namespace troupe::detail::network {

class QueueTransport final : public Transport {
 public:
  void begin(const SentenceContext& context) override { context_ = context; }
  void end() override;
  void post(Outbox& outbox) override;
  Progress advance() override;
  AgentMemory& memory(AgentId /*agent*/) override { return memory_; }
  std::vector<const AgentMemory*> all_items() override { return {&memory_}; }
  MessageCounts take_message_counts() override { return std::exchange(message_counts_, {}); }

 private:
  SentenceContext context_;
  AgentMemory memory_;
  Outbox queue_;
  Buffer<Message> batch_;
  MessageCounts message_counts_;
};

inline std::unique_ptr<Transport> make_queue_transport() {
  return std::make_unique<QueueTransport>();
}

}  // namespace troupe::detail::network
