// Random numbers that depend on nothing but their seed, whatever the standard library.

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
