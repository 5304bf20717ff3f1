#include "tests/support/random_transport.hpp"

#include "agents/network/receive.hpp"

namespace troupe::testing {

void RandomTransport::end() {
  pending_.clear();
  memories_.clear();
}

void RandomTransport::post(network::Outbox& outbox) {
  outbox.drain([&](const network::Message& message) { pending_.push_back(message); });
}

Progress RandomTransport::advance() {
  network::Outbox outbox;
  for (std::size_t left = 1 + random_.below(12); left > 0 && !pending_.empty(); --left) {
    std::swap(pending_[random_.below(pending_.size())], pending_.back());
    const network::Message message = pending_.back();
    pending_.pop_back();
    ++(message.anti ? message_counts_.anti_messages : message_counts_.messages);
    network::Message cancelled = message;
    cancelled.anti = false;
    if (message.anti && std::ranges::count(pending_, cancelled) > 0) ++overtakes_;
    network::AgentContext context(context_, memories_[message.target], outbox);
    network::receive(context, message);
    post(outbox);
  }
  return pending_.empty() ? Progress::done : Progress::busy;
}

std::vector<const network::AgentMemory*> RandomTransport::all_items() {
  std::vector<const network::AgentMemory*> all;
  for (const auto& entry : memories_) all.push_back(&entry.second);
  return all;
}

std::size_t RandomTransport::records() const {
  std::size_t total = 0;
  for (const auto& entry : memories_) total += entry.second.size();
  return total;
}

}  // namespace troupe::testing
