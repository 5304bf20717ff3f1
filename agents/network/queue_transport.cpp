#include "agents/network/queue_transport.hpp"

#include <chrono>

#include "agents/network/receive.hpp"
#include "base/limits/budget.hpp"

namespace troupe::detail::network {
namespace {

constexpr std::size_t queue(Kind kind) { return static_cast<std::size_t>(kind); }

/// Delivers a batch of a queue's newest messages, and returns how many. They do not depend on each
/// other, so the processor can work on several at once.
template <std::size_t Queue>
TROUPE_FLATTEN [[gnu::noinline]] std::size_t deliver(AgentContext context, Buffer<Message>& batch) {
  constexpr std::uint32_t largest_batch = 256;
  Buffer<Message>& queue = context.out.queues[Queue];
  batch.clear();
  if (queue.size() <= largest_batch) {
    batch.swap(queue);
  } else {
    batch.append({queue.end() - largest_batch, largest_batch});
    queue.truncate(queue.size() - largest_batch);
  }
  if (RemoteOutbox* const remote_outbox = context.sentence.remote_outbox.get()) [[unlikely]] {
    const auto leaves = [&](const Message& message) { return remote_outbox->takes(message); };
    batch.truncate(static_cast<std::uint32_t>(std::remove_if(batch.begin(), batch.end(), leaves) -
                                              batch.begin()));
  }
  for (Message message : batch) {
    // What the queue says anyway, so that the compiler keeps only the code for it.
    message.anti = Queue == Outbox::antis;
    if constexpr (Queue < Outbox::rest) message.kind = static_cast<Kind>(Queue);
    receive(context, message);
  }
  return batch.size();
}

template <std::size_t... Queues>
std::size_t deliver_each(const AgentContext& context, Buffer<Message>& batch) {
  std::size_t handled = 0;
  ((handled += context.out.queues[Queues].empty() ? 0 : deliver<Queues>(context, batch)), ...);
  return handled;
}

}  // namespace

void QueueTransport::end() {
  memory_.clear();
  queue_.clear();
}

void QueueTransport::post(Outbox& outbox) {
  outbox.drain([&](const Message& message) {
    poll_budget();
    queue_.send(message);
  });
}

Progress QueueTransport::advance() {
  // A message may make thousands of joins, so the clock decides when the caller gets its turn.
  constexpr std::size_t between_clock_checks = 1000;
  const auto until = std::chrono::steady_clock::now() + time_slice;
  const AgentContext context(context_, memory_, queue_);
  for (std::size_t handled = 0;;) {
    const std::size_t antis = deliver_each<Outbox::antis>(context, batch_);
    // In the order in which one kind causes the next.
    const std::size_t others =
        antis > 0 ? 0
                  : deliver_each<queue(Kind::left), queue(Kind::subscribe), Outbox::rest,
                                 queue(Kind::tree), queue(Kind::built)>(context, batch_);
    if (antis + others == 0 && queue_.empty()) {
      // Sentences that wait for their next edit may be many.
      if (context_.editable) {
        queue_ = {};
        batch_ = {};
      }
      return Progress::done;
    }
    message_counts_ += {others, antis};
    handled += antis + others;
    if (handled < between_clock_checks) continue;
    if (std::chrono::steady_clock::now() >= until) return Progress::busy;
    handled = 0;
  }
}

}  // namespace troupe::detail::network
