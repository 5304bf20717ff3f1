#include "agents/network/queue_carrier.hpp"

#include "agents/network/agents.hpp"

namespace troupe::detail::network {

void QueueCarrier::end() {
  memory_.clear();
  queue_.clear();
}

void QueueCarrier::post(Outbox& outbox) {
  // The newest message is delivered first, while what it needs is still in the cache.
  queue_.messages.insert(queue_.messages.end(), outbox.messages.rbegin(), outbox.messages.rend());
  queue_.antis.insert(queue_.antis.end(), outbox.antis.rbegin(), outbox.antis.rend());
  outbox.clear();
}

Progress QueueCarrier::advance() {
  // About half a millisecond, after which the host looks for other things to do.
  constexpr int stretch = 20'000;
  Scene scene(context_, memory_, queue_);
  for (int i = 0; i < stretch; ++i) {
    const bool anti = !queue_.antis.empty();
    std::vector<Message>& stack = anti ? queue_.antis : queue_.messages;
    if (stack.empty()) return Progress::done;
    const Message message = stack.back();
    stack.pop_back();
    ++(anti ? traffic_.anti_messages : traffic_.messages);
    receive(scene, message);
  }
  return Progress::busy;
}

}  // namespace troupe::detail::network
