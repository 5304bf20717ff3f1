// The network as an engine: a grammar's wiring, and the choice of who delivers its messages.
//
// Under the occurrence placement a pool of actors does. Under the packed placement a parser
// delivers them itself, and may give shards of a heavy sentence to other threads.
// agents/network/agents.hpp explains the algorithm.

#pragma once

#include <functional>
#include <memory>

#include "agents/engine/engine.hpp"
#include "agents/network/shard_provider.hpp"
#include "agents/network/transport.hpp"
#include "agents/network/wiring.hpp"

namespace troupe::detail::network {

class ChartPool;

/// Makes a transport that calls its argument whenever its sentence has no message left.
using TransportMaker = std::function<std::unique_ptr<Transport>(const Waker&)>;

/// What the runtime, which has the threads, offers the network. The wiring outlives both results.
struct NetworkActorFactory {
  /// Transports to one actor for each agent.
  std::function<TransportMaker(const Wiring&)> agent_pool;
  /// Null if there is no other thread.
  std::function<std::shared_ptr<ShardProvider>(const Wiring&)> shard_provider;
};

Wiring::Shape shape_for(Placement placement, Prune prune);

/// Copies share the wiring and the actors.
class NetworkEngine final : public Engine {
 public:
  using TransportWrapper =
      std::function<std::unique_ptr<Transport>(std::unique_ptr<Transport>, const Waker&)>;

  explicit NetworkEngine(const EngineSetup& setup);

  std::unique_ptr<SentenceParser> make_parser(const Waker& wake) const override;
  std::unique_ptr<TrieParser> make_trie_parser(const Waker& wake) const override;
  const Wiring& wiring() const { return *wiring_; }
  /// For the agents of this process alone.
  std::unique_ptr<Transport> make_transport(const Waker& wake) const { return transports_(wake); }

  /// A copy whose parsers put their transports inside ones that reach other machines.
  std::unique_ptr<Engine> with_remote_agents(TransportWrapper wrapper) const;
  /// A copy whose parsers give their shards to `provider`, and not to idle threads.
  std::unique_ptr<Engine> with_remote_shards(std::shared_ptr<ShardProvider> provider) const;

 private:
  std::shared_ptr<const Wiring> wiring_;
  bool pruned_;
  bool traced_;
  TransportMaker transports_;
  TransportWrapper wrapper_;
  std::shared_ptr<ShardProvider> shards_;
  std::shared_ptr<ChartPool> charts_;
};

}  // namespace troupe::detail::network
