// One node's part of one tag: an ordinary carrier for the agents that live here, and parcels for
// the others. When the tag is quiet, it reports its agents' items to the leader.

#pragma once

#include <map>

#include "agents/network/transport.hpp"
#include "runtime/cluster/outbound_queue.hpp"

namespace troupe::detail::cluster {

/// Whether `number` is an agent that makes nodes, other than the manager.
bool is_maker(const network::Wiring& wiring, std::uint32_t number);
/// Whether some agent could have sent `message` to another node. Positions and notes are only
/// names.
bool is_plausible(const network::Wiring& wiring, const network::Message& message);

inline bool carries_work(const wire::Parcel& parcel) {
  return !parcel.targets().empty() || parcel.items_wanted();
}

/// For one thread at a time. After an exception it is of no further use.
class Share {
 public:
  /// Begins a tag on `local`. Both references must outlive the share.
  Share(PostOffice& office, network::Carrier& local, network::Context context, Member leader,
        std::uint64_t tag);

  const network::Context& context() const { return context_; }
  Values* values() const { return context_.judge ? context_.judge->values().get() : nullptr; }

  /// Takes a parcel that carries work. The manager is given only positions below `positions`.
  void accept(Member from, const wire::Parcel& parcel, std::uint32_t positions);
  void post(network::Outbox& outbox);
  /// Has every node put its items into its next report.
  void want_items();

  /// `done` when nothing is left to do here.
  Progress advance();
  /// After `done`.
  wire::Report take_report();
  /// A parcel for this tag with nothing in it.
  wire::Parcel blank() const;

 private:
  void send_leaving();
  void report_items();

  PostOffice& office_;
  network::Carrier& local_;
  network::Context context_;
  Member leader_;
  std::uint64_t tag_;
  bool items_wanted_ = false;
  std::map<Member, wire::Parcel> leaving_;
  wire::Report report_;
};

}  // namespace troupe::detail::cluster
