#include "agents/network/shard_plan.hpp"

#include "agents/network/lanes.hpp"

namespace troupe::detail::network {
namespace {

/// Every pair of a split and an end costs a block a fixed amount, and some for each of its chunks
/// that begins before the split.
double work_of(Range starts, std::uint32_t length, std::uint32_t block) {
  constexpr double chunks_a_block = 8;  // measured on treebank grammars
  const auto pairs = [&](std::uint32_t start) { return 0.5 * (length - start) * (length - start); };
  double work = 0;
  for (std::uint32_t first = starts.first; first < starts.last;) {
    const std::uint32_t last = std::min(first + block, starts.last);
    work += chunks_a_block * pairs(first);
    for (std::uint32_t chunk = first; chunk < last; chunk += lanes::chunk_lanes)
      work += pairs(chunk);
    first = last;
  }
  return work;
}

/// From the end, gives each shard as many starts as `most` work allows, and the first the rest.
std::vector<std::uint32_t> fill_shards(std::uint32_t length, std::size_t shards,
                                       std::uint32_t block, double most) {
  std::vector<std::uint32_t> firsts;
  for (std::uint32_t last = length; firsts.size() + 1 < shards && last > 1; last = firsts.back()) {
    std::uint32_t low = 1;
    for (std::uint32_t high = last - 1; low < high;) {
      const std::uint32_t middle = (low + high) / 2;
      if (work_of({middle, last}, length, block) <= most) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    firsts.push_back(low);
  }
  firsts.push_back(0);
  std::ranges::reverse(firsts);
  return firsts;
}

}  // namespace

std::vector<std::uint32_t> divide_starts(std::uint32_t length, std::size_t shards,
                                         std::uint32_t block) {
  double low = 0;
  double high = work_of({0, length}, length, block);
  for (int step = 0; step < 20; ++step) {
    const double middle = (low + high) / 2;
    const std::vector<std::uint32_t> firsts = fill_shards(length, shards, block, middle);
    const Range first{0, firsts.size() > 1 ? firsts[1] : length};
    (work_of(first, length, block) <= middle ? high : low) = middle;
  }
  return fill_shards(length, shards, block, high);
}

}  // namespace troupe::detail::network
