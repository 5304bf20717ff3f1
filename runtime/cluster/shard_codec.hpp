// What the shards of a sentence send each other, to and from the wire. What is read is checked
// against the grammar here, and against the sentence by the shard that receives it.

#pragma once

#include <vector>

#include "agents/network/shard.hpp"
#include "cluster.pb.h"

namespace troupe::detail::cluster {

void write(const network::ShardPlan& plan, wire::ShardParcel::Plan& out);
network::ShardPlan read(const wire::ShardParcel::Plan& in, const Lexicon& lexicon);

/// For a parcel with a column, a pass or a failure.
void write(const network::ShardMessage& message, wire::ShardParcel& out);
network::ShardMessage read_message(const wire::ShardParcel& in);

/// The derivations of an item, as `BackLinkFinder::find` gives them for `limit`.
struct FoundLinks {
  network::ItemName item;
  double limit;
  double left_out;
  std::vector<network::BackLink> links;
};

/// The item is one of a nonterminal or a Type-3 agent, over some of `length` words.
void write(const FoundLinks& found, wire::ShardParcel::Item& out);
FoundLinks read(const wire::ShardParcel::Item& in, const network::Wiring& trie, std::size_t length);

}  // namespace troupe::detail::cluster
