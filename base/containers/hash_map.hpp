// A wide key for hash maps, and a way to clear one that stays quick.

#pragma once

#include <cstddef>
#include <cstdint>

namespace troupe::detail {

/// Up to four numbers as one key.
struct WideKey {
  std::uint64_t high;
  std::uint64_t low;

  bool operator==(const WideKey&) const = default;
  friend std::size_t hash_value(const WideKey& key) {
    const std::uint64_t mixed = key.high * 0x9E3779B97F4A7C15;
    return (mixed ^ (mixed >> 32U)) + key.low * 0xC2B2AE3D27D4EB4F;
  }
};

/// Clearing a hash map takes as long as it has ever been large, so one that has shrunk is replaced.
/// It may always keep `spare` buckets.
template <class Map>
void clear_and_shrink(Map& map, std::size_t spare = 64) {
  if (map.bucket_count() > spare + 16 * map.size()) map = Map();
  map.clear();
}

}  // namespace troupe::detail
