#include "runtime/cluster/outbound_queue.hpp"

#include "base/limits/limits.hpp"

namespace troupe::detail::cluster {

wire::MessageBatch batch_for(Member leader, std::uint64_t tag) {
  wire::MessageBatch batch;
  batch.set_leader(leader);
  batch.set_tag(tag);
  return batch;
}

bool OutboundQueue::send(Member to, wire::MessageBatch batch) {
  if (batch.ByteSizeLong() > limits::message_bytes / 2) return false;
  {
    const std::lock_guard guard(mutex_);
    waiting_[to].push_back(std::move(batch));
  }
  actor_.wake();
  return true;
}

void OutboundQueue::send_or_throw(Member to, wire::MessageBatch batch) {
  if (!send(to, std::move(batch))) throw LimitError("too many partial trees cross at once");
}

void OutboundQueue::send_end(Member to, std::uint64_t tag) {
  wire::MessageBatch batch = batch_for(plan_.here, tag);
  batch.set_ended(true);
  send(to, std::move(batch));
}

Progress OutboundQueue::flush() {
  std::unique_lock guard(mutex_);
  auto leaving = std::exchange(waiting_, {});
  guard.unlock();
  for (auto& [to, batches] : leaving) {
    for (auto next = batches.begin(); next != batches.end();) {
      wire::Envelope envelope;
      envelope.set_job(plan_.job);
      envelope.set_epoch(plan_.epoch);
      envelope.mutable_delivery()->set_sender(plan_.here);
      for (int bytes = 0; next != batches.end() && bytes < 1 << 20; ++next) {
        bytes += next->GetCachedSize();
        *envelope.mutable_delivery()->add_batches() = std::move(*next);
      }
      counters_.bytes += transport_.send(plan_.peers.at(to), envelope);
      ++counters_.posts;
    }
  }
  return Progress::done;
}

}  // namespace troupe::detail::cluster
