// A hash that mixes a number's bits, for random numbers that depend only on their seed and not on
// the standard library.

#pragma once

#include <boost/container_hash/hash.hpp>
#include <cstdint>

namespace troupe::detail::simulation {

inline std::uint64_t mix_bits(std::uint64_t number) {
  std::size_t seed = 0;
  boost::hash_combine(seed, number);
  return seed;
}

}  // namespace troupe::detail::simulation
