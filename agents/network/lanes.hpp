// SIMD kernels for the Type-3 agent's join: one tree is joined with the left parts of a whole block
// of starts, one start in each vector lane.
//
// An item's values are a row of chunks. A chunk has eight starts, and eight numbers for each plane
// of its semiring. The loops are compiled for several vector widths, and the widest that the
// processor has is chosen at run time. No lane touches another, so all widths give the same bits.

#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "agents/network/message.hpp"

namespace troupe::detail::network::lanes {

inline constexpr std::uint32_t chunk_lanes = 8;

constexpr std::uint32_t chunks_for(std::uint32_t starts) {
  return (starts + chunk_lanes - 1) / chunk_lanes;
}

/// Costs are floats, and lower bounds: each operand is first `lowered` by more than the rounding of
/// the sums that it enters. These two stand for no tree, and for a cycle that gains.
inline constexpr float no_cost = 1e35F;
inline constexpr float runaway_cost = -1e30F;
inline constexpr float cost_margin = 0x1p-21F;

inline float lowered(float cost) {
  return std::max(cost - std::abs(cost) * cost_margin, runaway_cost);
}

/// Counts are kept modulo this many primes at once. Those are below 2^27, so that the product of
/// two residues between minus and plus half a prime is exact in a double.
inline constexpr std::size_t moduli = 4;

struct Moduli {
  std::array<double, moduli> primes;
  std::array<double, moduli> inverses;
};

template <class Number, std::size_t Planes>
constexpr std::size_t offset_of(std::uint32_t lane, std::size_t plane) {
  return ((lane / chunk_lanes * Planes + plane) * chunk_lanes + lane % chunk_lanes) *
         sizeof(Number);
}

template <class Number, std::size_t Planes>
Number read(const std::byte* row, std::uint32_t lane, std::size_t plane) {
  Number number{};
  std::memcpy(&number, row + offset_of<Number, Planes>(lane, plane), sizeof number);
  return number;
}

template <class Number, std::size_t Planes>
void write(std::byte* row, std::uint32_t lane, std::size_t plane, Number number) {
  std::memcpy(row + offset_of<Number, Planes>(lane, plane), &number, sizeof number);
}

/// The row `left` of the split's column, times a tree and a rule, is added to the item of `target`.
struct Join {
  std::uint32_t left;
  AgentId target;
  std::uint32_t weight;
};

/// The joins that wait for one symbol. They begin where those of the group before end.
struct JoinGroup {
  Symbol symbol;
  std::uint32_t end;
};

/// A symbol's trees that end at the current column. Bit `i` is for lane `i`.
struct TreeRow {
  Starts starts = 0;
  const std::byte* row = nullptr;
};

/// All joins of one block at one split.
struct SplitPoint {
  std::span<const JoinGroup> groups;
  const Join* joins;
  const TreeRow* trees;  ///< by symbol
  std::uint32_t lane;    ///< of the split among the trees' starts
  const std::byte* lefts;
  std::uint32_t left_chunks;
  std::byte* targets;
  std::uint32_t target_chunks;
  const std::uint32_t* target_rows;  ///< by agent; none if it keeps no value
  const void* constants;             ///< the rules' weights, or the moduli
};

/// For one semiring.
struct JoinKernels {
  void (*join)(const SplitPoint& split);
  /// Makes finished chunks fit to be operands.
  void (*finish)(std::byte* chunks, std::size_t count);
};

struct VectorWidth {
  JoinKernels costs;  ///< least sums of floats
  JoinKernels sums;   ///< sums of products of `ScaledFloat` numbers, with a null for weights of 1
  JoinKernels residues;  ///< the same modulo primes, without weights
};

/// Those that this processor has, the widest first.
std::span<const VectorWidth> widths();

}  // namespace troupe::detail::network::lanes
