// All agents of a tag in one place, with a plain queue between them: the packed placement of edited
// and filtered sentences, and of graphs.

#pragma once

#include "agents/network/transport.hpp"

namespace troupe::detail::network {

class QueueCarrier final : public Carrier {
 public:
  void begin(const Context& context) override { context_ = context; }
  void end() override;
  void post(Outbox& outbox) override;
  Progress advance() override;
  Memory& memory(AgentId /*agent*/) override { return memory_; }
  std::vector<const Memory*> all_items() override { return {&memory_}; }
  Traffic take_traffic() override { return std::exchange(traffic_, {}); }

 private:
  Context context_;
  Memory memory_;
  Outbox queue_;
  Buffer<Message> hand_;
  Traffic traffic_;
};

}  // namespace troupe::detail::network
