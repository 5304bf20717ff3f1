#include "agents/network/tracing_transport.hpp"

#include <fmt/format.h>

#include "agents/network/receive.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::network {

void TracingCarrier::end() {
  memory_.clear();
  antis_.clear();
  others_.clear();
  delivered_.clear();
}

void TracingCarrier::enqueue(Outbox& outbox, AgentId sender, std::uint32_t wave) {
  outbox.drain([&](const Message& message) {
    (message.anti ? antis_ : others_).push_back({message, sender, wave});
  });
}

Progress TracingCarrier::advance() {
  Outbox outbox;
  Scene scene(context_, memory_, outbox);
  for (int handled = 0; handled < 5000; ++handled) {
    std::deque<Letter>& queue = antis_.empty() ? others_ : antis_;
    if (queue.empty()) return Progress::done;
    const Letter letter = queue.front();
    queue.pop_front();
    ++(letter.message.anti ? traffic_.anti_messages : traffic_.messages);
    if (delivered_.size() < limits::traced_messages) delivered_.push_back(letter);
    receive(scene, letter.message);
    enqueue(outbox, letter.message.target, letter.wave + 1);
  }
  return Progress::busy;
}

std::string TracingCarrier::take_steps() {
  std::string lines;
  for (const auto& [message, sender, wave] : std::exchange(delivered_, {})) {
    lines += fmt::format("{} {} {:d} {} {}\n", raw(sender), raw(message.target), message.anti, wave,
                         name_of(message.kind));
  }
  return lines;
}

}  // namespace troupe::detail::network
