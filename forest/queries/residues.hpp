// Reconstructs large tree counts from their residues modulo primes (Chinese remainder theorem).

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace troupe::detail {

/// Each of the primes has more bits than this, and fewer than 27.
inline constexpr double counting_prime_bits = 26.9;
/// How many such primes are used at most, which is enough for ten million bits.
inline constexpr std::uint32_t most_counting_primes = 400'000;

/// `count` of the primes below 2^27, downwards, after the `first` largest.
std::vector<std::uint32_t> counting_primes(std::uint32_t first, std::size_t count);

/// In decimal, the least natural number that has these residues modulo the first such primes.
std::string count_with_residues(std::span<const std::int64_t> residues);

}  // namespace troupe::detail
