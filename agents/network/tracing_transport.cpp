#include "agents/network/tracing_transport.hpp"

#include "agents/network/receive.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::network {

void TracingTransport::end() {
  memory_.clear();
  antis_.clear();
  others_.clear();
  delivered_.clear();
}

void TracingTransport::enqueue(Outbox& outbox, AgentId sender, std::uint32_t wave) {
  outbox.drain([&](const Message& message) {
    (message.anti ? antis_ : others_).push_back({message, sender, wave});
  });
}

Progress TracingTransport::advance() {
  Outbox outbox;
  AgentContext context(context_, memory_, outbox);
  for (int handled = 0; handled < 5000; ++handled) {
    std::deque<Envelope>& queue = antis_.empty() ? others_ : antis_;
    if (queue.empty()) return Progress::done;
    const Envelope envelope = queue.front();
    queue.pop_front();
    ++(envelope.message.anti ? message_counts_.anti_messages : message_counts_.messages);
    if (delivered_.size() < limits::traced_messages) {
      delivered_.push_back({raw(envelope.sender), raw(envelope.message.target),
                            envelope.message.anti, envelope.wave, name_of(envelope.message.kind)});
    }
    receive(context, envelope.message);
    enqueue(outbox, envelope.message.target, envelope.wave + 1);
  }
  return Progress::busy;
}

}  // namespace troupe::detail::network
