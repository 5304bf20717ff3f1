#include "runtime/cluster/outbound_queue.hpp"

#include "base/limits/limits.hpp"

namespace troupe::detail::cluster {

bool PostOffice::send(Member to, wire::Parcel parcel) {
  if (parcel.ByteSizeLong() > limits::message_bytes / 2) return false;
  {
    const std::lock_guard guard(mutex_);
    waiting_[to].push_back(std::move(parcel));
  }
  host_.wake();
  return true;
}

void PostOffice::send_end(Member to, std::uint64_t tag) {
  wire::Parcel parcel;
  parcel.set_leader(plan_.here);
  parcel.set_tag(tag);
  parcel.set_ended(true);
  send(to, std::move(parcel));
}

Progress PostOffice::flush() {
  std::unique_lock guard(mutex_);
  auto leaving = std::exchange(waiting_, {});
  guard.unlock();
  for (auto& [to, parcels] : leaving) {
    for (auto next = parcels.begin(); next != parcels.end();) {
      wire::Envelope envelope;
      envelope.set_job(plan_.job);
      envelope.set_epoch(plan_.epoch);
      envelope.mutable_post()->set_sender(plan_.here);
      for (int bytes = 0; next != parcels.end() && bytes < 1 << 20; ++next) {
        bytes += next->GetCachedSize();
        *envelope.mutable_post()->add_parcels() = std::move(*next);
      }
      meter_.bytes += board_.send(plan_.peers.at(to), envelope);
      ++meter_.posts;
    }
  }
  return Progress::done;
}

}  // namespace troupe::detail::cluster
