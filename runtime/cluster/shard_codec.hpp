// Serialisation of the messages between the shards of a sentence. What is read is validated against
// the grammar here, and against the sentence by the shard that receives it.

#pragma once

#include <vector>

#include "agents/network/shard.hpp"
#include "cluster.pb.h"

namespace troupe::detail::cluster {

void write(const network::ShardPlan& plan, wire::ShardPacket::Plan& out);
network::ShardPlan read(const wire::ShardPacket::Plan& in, const Lexicon& lexicon);

/// For a packet with a column, a pass or a failure.
void write(const network::ShardMessage& message, wire::ShardPacket& out);
network::ShardMessage read_message(const wire::ShardPacket& in);

/// The derivations of an item, as `DerivationFinder::find` gives them for `limit`.
struct FoundDerivations {
  network::ItemName item;
  double limit;
  double left_out;
  std::vector<network::ChartDerivation> links;
};

/// The item is one of a nonterminal or a Type-3 agent, over some of `length` words.
void write(const FoundDerivations& found, wire::ShardPacket::Item& out);
FoundDerivations read(const wire::ShardPacket::Item& in, const network::Wiring& trie,
                      std::size_t length);

}  // namespace troupe::detail::cluster
