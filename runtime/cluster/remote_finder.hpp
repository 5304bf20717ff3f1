// Remote queries for the derivations of chart items that a shard on another node holds.
//
// A query would take a round trip for each node of a tree. So the shard also answers for the parts
// that will be asked about next, as far as they are its own.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>

#include "runtime/cluster/shard_codec.hpp"

namespace troupe::detail::cluster {

/// The shard's side. For one thread at a time.
class DerivationServer {
 public:
  wire::ShardPacket::Items answer(network::Shard& shard, const wire::ShardPacket::Item& query);

 private:
  /// What was sent is not sent again unless it is asked for.
  boost::unordered_flat_map<network::ItemName, double> sent_limits_;
};

/// The side of the sentence's leader. `find` is for one thread that is not a worker.
class RemoteDerivationFinder final : public network::DerivationFinder {
 public:
  using Ask = std::function<void(wire::ShardPacket::Item query)>;

  /// `trie` must outlive it.
  RemoteDerivationFinder(const network::Wiring& trie, std::size_t length, Ask ask)
      : trie_(trie), length_(length), ask_(std::move(ask)) {}

  double find(const network::ItemName& item, double limit,
              std::vector<network::ChartDerivation>& links) override;

  /// These two are for any thread. After `fail`, calls that would wait throw the cause.
  void receive(wire::ShardPacket::Items answer);
  void fail(std::exception_ptr cause);

 private:
  void fetch(const network::ItemName& item, double limit);

  const network::Wiring& trie_;
  std::size_t length_;
  Ask ask_;
  boost::unordered_flat_map<network::ItemName, FoundDerivations> known_;
  std::size_t known_links_ = 0;

  std::mutex mutex_;  // for the rest
  std::condition_variable answered_;
  std::optional<wire::ShardPacket::Items> answer_;
  std::exception_ptr failure_;
};

}  // namespace troupe::detail::cluster
