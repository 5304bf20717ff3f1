// One node's part of one tag: an ordinary carrier for the agents that live here, and parcels for
// the others. When the forest is gathered, it follows the back-links as far as they stay here, and
// asks the other nodes for the rest.

#pragma once

#include <boost/unordered/unordered_flat_set.hpp>
#include <map>

#include "agents/network/back_link.hpp"
#include "agents/network/carrier.hpp"
#include "runtime/cluster/post_office.hpp"

namespace troupe::detail::cluster {

/// Whether `number` is an agent that makes nodes, other than the manager.
bool is_maker(const network::Wiring& wiring, std::uint32_t number);
/// Whether some agent could have sent `message` to another node. Positions and refs are only names.
bool is_plausible(const network::Wiring& wiring, const network::Message& message);

inline bool carries_work(const wire::Parcel& parcel) {
  return !parcel.targets().empty() || !parcel.wanted_makers().empty();
}

/// A node's name among all of a tag's.
inline std::uint64_t key_of(network::AgentId maker, network::Ref ref) {
  return std::uint64_t{raw(maker)} << 32U | raw(ref);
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
  /// Forgets which nodes were reported, unless `number` is that of the gathering under way.
  void begin_gathering(std::uint64_t number);
  void want(const network::NodeName& name);

  /// `done` when nothing is left to do here.
  Progress advance();
  /// After `done`.
  wire::Report take_report();
  /// A parcel for this tag with nothing in it.
  wire::Parcel blank() const;

 private:
  void send_leaving();
  void walk();

  PostOffice& office_;
  network::Carrier& local_;
  network::Context context_;
  Member leader_;
  std::uint64_t tag_;
  std::vector<network::NodeName> wanted_;
  boost::unordered_flat_set<std::uint64_t> seen_;
  std::uint64_t gathering_ = 0;
  std::map<Member, wire::Parcel> leaving_;
  wire::Report report_;
};

}  // namespace troupe::detail::cluster
