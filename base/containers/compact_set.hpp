// A constant set of typed ids: a bit set, or a short list if that is much smaller.
//
// Parsers keep a few sets of symbols for each word. In a grammar with many of both, nearly all of
// those are nearly empty, and as bit sets they would take quadratic memory.

#pragma once

#include <algorithm>
#include <vector>

#include "base/containers/bits.hpp"

namespace troupe::detail {

template <class Id>
class CompactSet {
 public:
  CompactSet() = default;
  explicit CompactSet(Bits<Id> bits) {
    constexpr std::size_t least_blocks = 128;
    constexpr std::size_t most_listed = 16;
    listed_ = bits.block_count() >= least_blocks && bits.has_at_most(most_listed);
    if (listed_) {
      list_ = bits.members();
    } else {
      bits_ = std::move(bits);
    }
  }

  bool contains(Id id) const { return listed_ ? lists(id) : bits_.contains(id); }
  /// The members from 64 times `index` on, a bit each.
  std::uint64_t block(std::size_t index) const {
    return listed_ ? listed_block(index) : bits_.block(index);
  }
  std::size_t bytes() const { return 8 * bits_.block_count() + sizeof(Id) * list_.capacity(); }

 private:
  [[gnu::noinline]] bool lists(Id id) const { return std::ranges::find(list_, id) != list_.end(); }
  [[gnu::noinline]] std::uint64_t listed_block(std::size_t index) const {
    std::uint64_t block = 0;
    for (const Id id : list_) {
      if (raw(id) / 64 == index) block |= std::uint64_t{1} << (raw(id) % 64);
    }
    return block;
  }

  Bits<Id> bits_;
  bool listed_ = false;
  std::vector<Id> list_;
};

}  // namespace troupe::detail
