#include "agents/network/network_engine.hpp"

#include "agents/network/network_parser.hpp"
#include "agents/network/network_trie.hpp"
#include "agents/network/queue_transport.hpp"
#include "agents/network/tracing_transport.hpp"

namespace troupe::detail::network {
namespace {

// How many sentences are parsed at once. More make fuller batches for other nodes, but leave the
// caches colder, and without pruning each takes much memory.
constexpr std::size_t usual_overlap = 16;
constexpr std::size_t remote_overlap = 64;

}  // namespace

Wiring::Shape shape_for(Placement placement, Prune prune) {
  if (placement == Placement::packed) return Wiring::Shape::fused;
  return prune == Prune::none ? Wiring::Shape::occurrences : Wiring::Shape::delegated;
}

NetworkEngine::NetworkEngine(const EngineSetup& setup)
    // A trace shows the messages of the network as the paper wires it.
    : wiring_(std::make_shared<Wiring>(
          setup.language, shape_for(setup.placement, setup.with_steps ? Prune::none : setup.prune),
          setup.oracle)),
      pruned_(setup.prune != Prune::none),
      traced_(setup.with_steps),
      charts_(std::make_shared<ChartPool>()) {
  if (traced_) {
    transports_ = [](const Waker&) { return std::make_unique<TracingTransport>(); };
  } else if (setup.actors != nullptr && setup.placement == Placement::occurrence) {
    transports_ = setup.actors->agent_pool(*wiring_);
    set_overlap(usual_overlap);
  } else {
    transports_ = [](const Waker&) { return std::make_unique<QueueTransport>(); };
    if (setup.actors != nullptr) shards_ = setup.actors->shard_provider(*wiring_);
  }
}

std::unique_ptr<SentenceParser> NetworkEngine::make_parser(const Waker& wake) const {
  const auto transports = [this, wake] {
    return wrapper_ ? wrapper_(make_transport(wake), wake) : make_transport(wake);
  };
  const bool packed = overlap() == 0 && !traced_;
  return network::make_parser(
      {.wiring = wiring_.get(), .pruned = pruned_},
      {transports, packed, {packed ? shards_ : nullptr}, packed ? nullptr : charts_.get()},
      wake ? wake : [] {});
}

std::unique_ptr<TrieParser> NetworkEngine::make_trie_parser(const Waker& wake) const {
  if (!pruned_ || traced_ || wrapper_ || wiring_->oracle() != nullptr) return nullptr;
  return network::make_trie_parser(*wiring_, make_transport(wake ? wake : [] {}));
}

std::unique_ptr<Engine> NetworkEngine::with_remote_agents(TransportWrapper wrapper) const {
  auto copy = std::make_unique<NetworkEngine>(*this);
  copy->wrapper_ = std::move(wrapper);
  copy->set_overlap(pruned_ ? remote_overlap : usual_overlap);
  return copy;
}

std::unique_ptr<Engine> NetworkEngine::with_remote_shards(
    std::shared_ptr<ShardProvider> provider) const {
  auto copy = std::make_unique<NetworkEngine>(*this);
  copy->shards_ = std::move(provider);
  return copy;
}

EngineEntry registration() {
  return {.name = "network",
          .compile = EngineEntry::make<NetworkEngine>,
          .has_agents = true,
          .takes_graphs = true};
}

}  // namespace troupe::detail::network
