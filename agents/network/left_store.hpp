// The `Recognizer`'s index of left parts: the rule prefixes that wait at Type-3 agents for the
// trees of a nonterminal.
//
// An agent keeps those of one block of starts that end in one block of positions together, in the
// order of their ends. A hub's trees come as a mask of that block, and meet them all in one loop.

#pragma once

#include <algorithm>
#include <bit>
#include <boost/unordered/unordered_flat_map.hpp>

#include "agents/network/message.hpp"

namespace troupe::detail::network {

class LeftStore {
 public:
  /// What a mask of trees makes of one agent's left parts.
  struct Joined {
    AgentId agent;
    std::uint32_t block;
    Starts starts;
    std::uint32_t joins;        ///< of masks
    std::uint32_t derivations;  ///< of single starts
  };

  LeftStore(std::size_t agents, std::size_t nonterminals)
      : nonterminals_(nonterminals), nearest_(agents, none<std::uint32_t>) {}

  void clear() {
    heads_.clear();
    buckets_.clear();
    masks_.clear();
  }

  void free_storage() {
    heads_ = {};
    buckets_ = {};
    masks_ = {};
  }

  /// From now on the parts end in `block`, which follows the last one.
  void open_block(std::uint32_t block) {
    if (heads_.empty()) first_block_ = block;
    block_ = block;
    first_bucket_ = buckets_.size();
    if (!farther_.empty()) farther_.clear();
    std::ranges::fill(heads_.extend(nonterminals_), none<std::uint32_t>);
  }

  /// `end` is a bit, and none before it in this block is higher.
  void add(AgentId agent, Symbol awaited, std::uint32_t block, Starts starts, Starts end) {
    std::uint32_t& known = block == block_ ? nearest_[agent] : farther_[pair_key(agent, block)];
    if (known < first_bucket_ || known >= buckets_.size() || buckets_[known].agent != agent ||
        buckets_[known].block != block) {
      known = buckets_.size();
      buckets_.extend(1).front() = {0, agent, block, 0,
                                    std::exchange(heads_[index_of(block_, awaited)], known)};
    }
    Bucket& bucket = buckets_[known];
    const auto size = static_cast<std::uint32_t>(std::popcount(bucket.ends));
    if ((bucket.ends & end) != 0) {
      masks_[bucket.first + size - 1] |= starts;
      return;
    }
    // Room comes for 1, 4, 16 and 64 masks.
    if (size == 0 || size == 1 || size == 4 || size == 16) {
      const std::span<Starts> room = masks_.extend(std::max(4 * size, 1U));
      std::copy_n(masks_.begin() + bucket.first, size, room.begin());
      bucket.first = static_cast<std::uint32_t>(room.data() - masks_.begin());
    }
    masks_[bucket.first + size] = starts;
    bucket.ends |= end;
  }

  /// Joins the trees of `symbol` that start at `splits` in `block` with all that waits there.
  template <class Visit>
  void join(Symbol symbol, std::uint32_t block, Starts splits, Visit visit) const {
    for (std::uint32_t at = heads_[index_of(block, symbol)]; at != none<std::uint32_t>;) {
      const Bucket& bucket = buckets_[at];
      at = bucket.next;
      Starts hits = bucket.ends & splits;
      if (hits == 0) continue;
      Joined joined{bucket.agent, bucket.block, 0, static_cast<std::uint32_t>(std::popcount(hits)),
                    0};
      const Starts* const masks = masks_.begin() + bucket.first;
      for (; hits != 0; hits &= hits - 1) {
        const Starts starts = masks[std::popcount(bucket.ends & ~hits & (hits - 1))];
        joined.starts |= starts;
        joined.derivations += static_cast<std::uint32_t>(std::popcount(starts));
      }
      visit(joined);
    }
  }

 private:
  /// One agent's left parts for a block of starts and a block of ends.
  struct Bucket {
    Starts ends;
    AgentId agent;
    std::uint32_t block;
    std::uint32_t first;  // of its masks
    std::uint32_t next;   // with the same symbol and block of ends
  };

  std::size_t index_of(std::uint32_t block, Symbol symbol) const {
    return (block - first_block_) * nonterminals_ + raw(symbol);
  }

  std::size_t nonterminals_;
  std::uint32_t first_block_ = 0;
  Buffer<std::uint32_t> heads_;
  Buffer<Bucket> buckets_;
  Buffer<Starts> masks_;

  // The open block, and its buckets: those that start in it too, and the others. Stale entries are
  // told by what they point to.
  std::uint32_t block_ = 0;
  std::uint32_t first_bucket_ = 0;
  Table<AgentId, std::uint32_t> nearest_;
  boost::unordered_flat_map<std::uint64_t, std::uint32_t> farther_;
};

}  // namespace troupe::detail::network
