// Highway includes this file once for each instruction set. Only its headers are used: its shared
// library measures a timer when it is loaded, which would add 5 ms to every start of the program.

#include "agents/network/lanes.hpp"

#include <vector>

#include "forest/queries/scaled.hpp"

#include <hwy/detect_compiler_arch.h>

#if HWY_ARCH_X86
#define HWY_DISABLED_TARGETS (HWY_SSE4 | HWY_AVX3_DL)
#else
#define HWY_COMPILE_ONLY_STATIC
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/network/lanes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace troupe::detail::network::lanes::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, chunk_lanes>;
using Doubles = hn::CappedTag<double, chunk_lanes>;
using Integers = hn::RebindToUnsigned<Doubles>;

/// The fractions of a chunk, and then its exponents.
constexpr std::size_t scaled_chunk = std::size_t{2} * chunk_lanes;

/// 2^52, whose last bit is worth 1. Adding it moves a small integer into the low bits.
constexpr double integer_shift = 0x1p52;

struct CostJoin {
  using Number = float;
  static constexpr std::size_t planes = 1;

  CostJoin(const SplitPoint& split, const std::byte* row)
      : weights(static_cast<const float*>(split.constants)),
        tree(lowered(read<float, 1>(row, split.lane, 0))) {}

  HWY_INLINE void operator()(const float* left, float* target, std::size_t chunks,
                             std::uint32_t weight) const {
    const Floats d;
    const auto right = hn::Set(d, tree + weights[weight]);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < chunks * chunk_lanes; i += hn::Lanes(d))
      hn::Store(hn::Min(hn::Load(d, target + i), hn::Add(hn::Load(d, left + i), right)), d,
                target + i);
  }

  const float* weights;
  float tree;
};

struct SumJoin {
  using Number = double;
  static constexpr std::size_t planes = 2;

  SumJoin(const SplitPoint& split, const std::byte* row)
      : weights(static_cast<const ScaledFloat*>(split.constants)),
        tree(ScaledFloat{read<double, 2>(row, split.lane, 0), read<double, 2>(row, split.lane, 1)}
                 .normalised()) {}

  HWY_INLINE void operator()(const double* left, double* target, std::size_t chunks,
                             std::uint32_t weight) const {
    const Doubles d;
    const ScaledFloat rule = weights == nullptr ? ScaledFloat::one() : weights[weight];
    const auto right_fraction = hn::Set(d, tree.fraction * rule.fraction);
    const auto right_exponent = hn::Set(d, tree.exponent + rule.exponent);
    for (; chunks > 0; --chunks, left += scaled_chunk, target += scaled_chunk) {
      for (std::size_t i = 0; i < chunk_lanes; i += hn::Lanes(d)) {
        const auto fraction = hn::Mul(hn::Load(d, left + i), right_fraction);
        const auto exponent = hn::Add(hn::Load(d, left + chunk_lanes + i), right_exponent);
        const auto old_fraction = hn::Load(d, target + i);
        const auto old_exponent = hn::Load(d, target + chunk_lanes + i);
        const auto larger = hn::Lt(old_exponent, exponent);
        const auto shift = hn::Min(hn::Abs(hn::Sub(exponent, old_exponent)),
                                   hn::Set(d, ScaledFloat::widest_shift));
        const auto scale =
            hn::BitCast(d, hn::ShiftLeft<52>(hn::BitCast(
                               Integers(), hn::Sub(hn::Set(d, integer_shift + 1023), shift))));
        // The product is exact, so it does not matter whether the processor fuses it.
        hn::Store(hn::MulAdd(hn::IfThenElse(larger, old_fraction, fraction), scale,
                             hn::IfThenElse(larger, fraction, old_fraction)),
                  d, target + i);
        hn::Store(hn::Max(exponent, old_exponent), d, target + chunk_lanes + i);
      }
    }
  }

  const ScaledFloat* weights;
  ScaledFloat tree;
};

struct ResidueJoin {
  using Number = double;
  static constexpr std::size_t planes = moduli;

  ResidueJoin(const SplitPoint& split, const std::byte* row)
      : constants(*static_cast<const Moduli*>(split.constants)) {
    for (std::size_t plane = 0; plane < moduli; ++plane)
      tree[plane] = read<double, moduli>(row, split.lane, plane);
  }

  HWY_INLINE void operator()(const double* left, double* target, std::size_t chunks,
                             std::uint32_t /*weight*/) const {
    const Doubles d;
    const auto rounding = hn::Set(d, 1.5 * integer_shift);
    for (; chunks > 0; --chunks) {
#pragma GCC unroll 4
      for (std::size_t plane = 0; plane < moduli;
           ++plane, left += chunk_lanes, target += chunk_lanes) {
#pragma GCC unroll 2
        for (std::size_t i = 0; i < chunk_lanes; i += hn::Lanes(d)) {
          const auto sum =
              hn::MulAdd(hn::Load(d, left + i), hn::Set(d, tree[plane]), hn::Load(d, target + i));
          const auto quotient =
              hn::Sub(hn::MulAdd(sum, hn::Set(d, constants.inverses[plane]), rounding), rounding);
          hn::Store(hn::NegMulAdd(quotient, hn::Set(d, constants.primes[plane]), sum), d,
                    target + i);
        }
      }
    }
  }

  const Moduli constants;
  std::array<double, moduli> tree{};
};

/// `Chunks` is that of the left rows, or 0 if it is only known at run time.
template <class Semiring, std::size_t Chunks>
void join_rows(const SplitPoint& split) {
  using Number = typename Semiring::Number;
  constexpr std::size_t chunk = Semiring::planes * chunk_lanes;
  const std::size_t chunks = Chunks == 0 ? split.left_chunks : Chunks;
  const std::size_t target_size = split.target_chunks * chunk;
  const auto* const lefts = reinterpret_cast<const Number*>(split.lefts);
  auto* const targets = reinterpret_cast<Number*>(split.targets);
  const std::uint32_t* const target_rows = split.target_rows;
  const Join* first = split.joins;
  for (const JoinGroup& group : split.groups) {
    const Join* const end = split.joins + group.end;
    if (const TreeRow& trees = split.trees[raw(group.symbol)];
        ((trees.starts >> split.lane) & 1U) != 0) {
      const Semiring join(split, trees.row);
      for (const Join* at = first; at != end; ++at) {
        const std::uint32_t row = target_rows[raw(at->target)];
        if (row != none<std::uint32_t>)
          join(lefts + at->left * chunks * chunk, targets + row * target_size, chunks, at->weight);
      }
    }
    first = end;
  }
}

/// A join of costs is so short that its loop is unrolled.
void join_costs(const SplitPoint& split) {
  static constexpr std::array kernels{&join_rows<CostJoin, 1>, &join_rows<CostJoin, 2>,
                                      &join_rows<CostJoin, 3>, &join_rows<CostJoin, 4>,
                                      &join_rows<CostJoin, 5>, &join_rows<CostJoin, 6>,
                                      &join_rows<CostJoin, 7>, &join_rows<CostJoin, 8>};
  kernels.at(split.left_chunks - 1)(split);
}

void finish_costs(std::byte* chunks, std::size_t count) {
  const Floats d;
  auto* const costs = reinterpret_cast<float*>(chunks);
  for (std::size_t i = 0; i < count * chunk_lanes; i += hn::Lanes(d)) {
    const auto cost = hn::Load(d, costs + i);
    const auto margin = hn::Mul(hn::Abs(cost), hn::Set(d, cost_margin));
    hn::Store(hn::Max(hn::Sub(cost, margin), hn::Set(d, runaway_cost)), d, costs + i);
  }
}

/// As `ScaledFloat::normalised`.
void finish_sums(std::byte* chunks, std::size_t count) {
  const Doubles d;
  const Integers u;
  const auto shift = hn::Set(d, integer_shift);
  for (auto* at = reinterpret_cast<double*>(chunks); count > 0; --count, at += scaled_chunk) {
    for (std::size_t i = 0; i < chunk_lanes; i += hn::Lanes(d)) {
      const auto fraction = hn::Load(d, at + i);
      const auto bits = hn::BitCast(u, fraction);
      const auto power = hn::Sub(hn::Or(hn::BitCast(d, hn::ShiftRight<52>(bits)), shift),
                                 hn::Set(d, integer_shift + 1023));
      const auto mantissa =
          hn::BitCast(d, hn::And(bits, hn::Set(u, (std::uint64_t{1} << 52U) - 1)));
      const auto exponent = hn::Min(hn::Add(hn::Load(d, at + chunk_lanes + i), power),
                                    hn::Set(d, ScaledFloat::infinite_exponent));
      const auto zero = hn::Eq(fraction, hn::Zero(d));
      hn::Store(hn::IfThenZeroElse(zero, hn::Or(mantissa, hn::Set(d, 1.0))), d, at + i);
      hn::Store(hn::IfThenElse(zero, hn::Set(d, ScaledFloat::zero_exponent), exponent), d,
                at + chunk_lanes + i);
    }
  }
}

void finish_residues(std::byte* /*chunks*/, std::size_t /*count*/) {}

}  // namespace

constexpr VectorWidth own{{&join_costs, &finish_costs},
                          {&join_rows<SumJoin, 0>, &finish_sums},
                          {&join_rows<ResidueJoin, 0>, &finish_residues}};

}  // namespace troupe::detail::network::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace troupe::detail::network::lanes {
namespace {

std::vector<VectorWidth> supported_widths() {
  std::vector<VectorWidth> all;
#if HWY_ARCH_X86
  // Highway may also use F16C, AES and CLMUL there, but has no call for them in these loops.
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
#if HWY_TARGETS & HWY_AVX3
  if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
    all.push_back(N_AVX3::own);
#endif
#if HWY_TARGETS & HWY_AVX2
  if (avx2) all.push_back(N_AVX2::own);
#endif
#if HWY_TARGETS & HWY_SSSE3
  if (__builtin_cpu_supports("ssse3")) all.push_back(N_SSSE3::own);
#endif
#endif
  all.push_back(HWY_STATIC_DISPATCH(own));
  return all;
}

}  // namespace

std::span<const VectorWidth> widths() {
  static const std::vector<VectorWidth> all = supported_widths();
  return all;
}

}  // namespace troupe::detail::network::lanes
#endif
