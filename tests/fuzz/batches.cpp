// What the nodes of a split network send each other. The first byte picks the network's shape, and
// which agents live here. Nothing is connected, so what they answer is dropped.
#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "agents/network/queue_transport.hpp"
#include "runtime/cluster/agent_partition.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  using network::Wiring;
  static const Language language(
      read_grammar(LineReader::of_text("S -> S S | 'a' | A 'b' A\nA -> S |", "g")));
  static const std::array wirings{Wiring(language, Wiring::Shape::occurrences),
                                  Wiring(language, Wiring::Shape::fused)};
  static cluster::PeerTransport transport(1, {}, {});
  wire::Delivery post;
  if (bytes.empty() || !post.ParseFromString(std::string(bytes.substr(1)))) return;
  const auto first = static_cast<unsigned char>(bytes[0]);
  const Wiring& wiring = wirings.at(first % 2);
  auto homes = std::make_shared<network::AgentPlacement>();
  for (const network::AgentId id : wiring.ids()) homes->add(raw(id) % 8 == first / 16U ? 1 : 0);

  cluster::UsageCounters counters;
  cluster::OutboundQueue outbound(transport, {1, 1, 0, {{1, cluster::Peer{}}}, homes}, counters);
  network::QueueTransport local;
  cluster::AgentPartition share(outbound, local, {&wiring, (first & 2U) != 0, (first & 4U) != 0}, 1,
                                1);
  for (const wire::MessageBatch& batch : post.batches()) {
    share.accept(1, batch, 0);
    while (share.advance() != Progress::done) {
    }
    insist(share.take_report().received().at(1) == 1);
  }
}

}  // namespace troupe::fuzzing
