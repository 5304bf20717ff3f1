#include "agents/network/queue_transport.hpp"

#include <chrono>

#include "agents/network/receive.hpp"

namespace troupe::detail::network {
namespace {

constexpr std::size_t queue(Kind kind) { return static_cast<std::size_t>(kind); }

/// Delivers a handful of a queue's newest messages, and returns how many. They do not depend on
/// each other, so the processor can work on several at once.
template <std::size_t Tray>
TROUPE_FLATTEN [[gnu::noinline]] std::size_t deliver(AgentContext context, Buffer<Message>& hand) {
  constexpr std::uint32_t handful = 256;
  Buffer<Message>& queue = context.out.queues[Tray];
  hand.clear();
  if (queue.size() <= handful) {
    hand.swap(queue);
  } else {
    hand.append({queue.end() - handful, handful});
    queue.truncate(queue.size() - handful);
  }
  if (PartitionBorder* const border = context.sentence.border.get()) [[unlikely]] {
    const auto leaves = [&](const Message& message) { return border->takes(message); };
    hand.truncate(static_cast<std::uint32_t>(std::remove_if(hand.begin(), hand.end(), leaves) -
                                             hand.begin()));
  }
  for (Message message : hand) {
    // What the queue says anyway, so that the compiler keeps only the code for it.
    message.anti = Tray == Outbox::antis;
    if constexpr (Tray < Outbox::rest) message.kind = static_cast<Kind>(Tray);
    receive(context, message);
  }
  return hand.size();
}

template <std::size_t... Trays>
std::size_t deliver_each(const AgentContext& context, Buffer<Message>& hand) {
  std::size_t handled = 0;
  ((handled += context.out.queues[Trays].empty() ? 0 : deliver<Trays>(context, hand)), ...);
  return handled;
}

}  // namespace

void QueueTransport::end() {
  memory_.clear();
  queue_.clear();
}

void QueueTransport::post(Outbox& outbox) {
  outbox.drain([&](const Message& message) { queue_.send(message); });
}

Progress QueueTransport::advance() {
  // A message may make thousands of joins, so the clock decides when the host gets its turn.
  constexpr std::chrono::microseconds stretch(500);
  constexpr std::size_t between_looks = 1000;
  const auto until = std::chrono::steady_clock::now() + stretch;
  const AgentContext context(context_, memory_, queue_);
  for (std::size_t handled = 0;;) {
    const std::size_t antis = deliver_each<Outbox::antis>(context, hand_);
    // In the order in which one kind causes the next.
    const std::size_t others =
        antis > 0 ? 0
                  : deliver_each<queue(Kind::left), queue(Kind::subscribe), Outbox::rest,
                                 queue(Kind::tree), queue(Kind::built)>(context, hand_);
    if (antis + others == 0 && queue_.empty()) {
      // Sentences that wait for their next edit may be many.
      if (context_.editable) {
        queue_ = {};
        hand_ = {};
      }
      return Progress::done;
    }
    message_counts_ += {others, antis};
    handled += antis + others;
    if (handled < between_looks) continue;
    if (std::chrono::steady_clock::now() >= until) return Progress::busy;
    handled = 0;
  }
}

}  // namespace troupe::detail::network
