// Bit sets of typed ids.

#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "base/containers/ids.hpp"

namespace troupe::detail {

/// How many 64-bit blocks hold `bits` bits.
constexpr std::size_t blocks_for(std::size_t bits) { return (bits + 63) / 64; }

inline bool has_bit(const std::uint64_t* blocks, std::uint32_t bit) {
  return ((blocks[bit / 64] >> (bit % 64)) & 1U) != 0;
}

/// Returns whether the bit was clear.
inline bool set_bit(std::uint64_t* blocks, std::uint32_t bit) {
  if (has_bit(blocks, bit)) return false;
  blocks[bit / 64] |= std::uint64_t{1} << (bit % 64);
  return true;
}

/// Calls `visit` with each set bit, in rising order.
template <class Id, class Visit>
void for_each_bit(std::span<const std::uint64_t> blocks, Visit visit) {
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    for (std::uint64_t rest = blocks[i]; rest != 0; rest &= rest - 1) {
      visit(id_at<Id>(i * 64 + static_cast<std::size_t>(std::countr_zero(rest))));
    }
  }
}

/// A set of the ids below a fixed bound.
template <class Id>
class Bits {
 public:
  Bits() = default;
  explicit Bits(std::size_t bound) : blocks_(blocks_for(bound)) {}

  bool contains(Id id) const { return has_bit(blocks_.data(), raw(id)); }
  /// Returns whether `id` is new.
  bool insert(Id id) { return set_bit(blocks_.data(), raw(id)); }

  std::uint64_t block(std::size_t index) const { return blocks_[index]; }

  std::size_t block_count() const { return blocks_.size(); }

  bool has_at_most(std::size_t most) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < blocks_.size() && count <= most; ++i)
      count += static_cast<std::size_t>(std::popcount(blocks_[i]));
    return count <= most;
  }

  /// Adds a set with the same bound.
  void merge(const Bits& other) {
    for (std::size_t i = 0; i < blocks_.size(); ++i) blocks_[i] |= other.blocks_[i];
  }

  /// The members, in rising order.
  std::vector<Id> members() const {
    std::size_t count = 0;
    for (const std::uint64_t block : blocks_) {
      if (block != 0) count += static_cast<std::size_t>(std::popcount(block));
    }
    std::vector<Id> ids;
    ids.reserve(count);
    for_each_bit<Id>(blocks_, [&](Id id) { ids.push_back(id); });
    return ids;
  }

 private:
  std::vector<std::uint64_t> blocks_;
};

}  // namespace troupe::detail
