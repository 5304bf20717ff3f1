#include "agents/network/semiring.hpp"

#include <cmath>

#include "base/limits/budget.hpp"
#include "forest/queries/residues.hpp"

namespace troupe::detail::network {
namespace {

class CostArithmetic {
 public:
  using Value = double;
  static constexpr std::size_t lane_bytes = sizeof(float);
  static constexpr Value zero = lanes::no_cost;
  static constexpr Value one = 0;

  explicit CostArithmetic(const SpanOrder& order) : order_(order) {}

  const void* constants() const { return order_.cost_bounds().data(); }
  static Planes planes(Value value) { return {value}; }
  static Value load(const std::byte* row, std::uint32_t lane) {
    return lanes::read<float, 1>(row, lane, 0);
  }

  /// Rounds down, so that a bound stays one.
  static void store(std::byte* row, std::uint32_t lane, Value value) {
    auto cost = static_cast<float>(value);
    if (cost > value) cost = std::nextafter(cost, lanes::runaway_cost);
    lanes::write<float, 1>(row, lane, 0, std::max(cost, lanes::runaway_cost));
  }

  /// Returns whether that is a gain.
  bool add(std::byte* row, std::uint32_t lane, Value left, Value right,
           std::uint32_t weight) const {
    const Value cost = left + right + order_.costs()[weight];
    if (cost >= load(row, lane) || cost > zero / 2) return false;
    store(row, lane, cost);
    return true;
  }

  template <class Apply>
  static void solve(const SpanTerms::Recursion& recursion, std::uint32_t lane, Apply apply_all) {
    for (std::size_t round = 0; round <= recursion.rows.size(); ++round) {
      if (!apply_all()) return;
      poll_budget(recursion.last - recursion.first);
    }
    for (std::byte* const row : recursion.rows) {
      if (row != nullptr && load(row, lane) < zero / 2) store(row, lane, lanes::runaway_cost);
    }
  }

 private:
  const SpanOrder& order_;
};

class SumArithmetic {
 public:
  using Value = ScaledFloat;
  static constexpr std::size_t lane_bytes = 2 * sizeof(double);
  static constexpr Value zero{};
  static constexpr Value one = ScaledFloat::one();

  SumArithmetic(const SpanOrder& order, SemiringPass pass)
      : weights_(pass.kind == SemiringPass::Kind::weights ? order.weights().data() : nullptr) {
    if (pass.parameter < order.diverging().size())
      suspect_ = order.cycle(order.diverging()[pass.parameter]);
  }

  const void* constants() const { return weights_; }
  static Planes planes(Value value) { return {value.fraction, value.exponent}; }
  static Value load(const std::byte* row, std::uint32_t lane) {
    return ScaledFloat{lanes::read<double, 2>(row, lane, 0), lanes::read<double, 2>(row, lane, 1)}
        .normalised();
  }
  static void store(std::byte* row, std::uint32_t lane, Value value) {
    lanes::write<double, 2>(row, lane, 0, value.fraction);
    lanes::write<double, 2>(row, lane, 1, value.exponent);
  }

  bool add(std::byte* row, std::uint32_t lane, Value left, Value right,
           std::uint32_t weight) const {
    store(row, lane,
          load(row, lane) + left * (weights_ == nullptr ? right : right * weights_[weight]));
    return true;
  }

  template <class Apply>
  void solve(const SpanTerms::Recursion& recursion, std::uint32_t lane, Apply /*apply_all*/) {
    values_.clear();
    ScaledFloat all;
    for (const std::byte* const row : recursion.rows)
      all = all + values_.emplace_back(row == nullptr ? zero : load(row, lane));
    if (all.is_zero()) return;
    if (weights_ == nullptr) {
      std::ranges::fill(values_, ScaledFloat::infinity());
    } else if (suspect_ != nullptr && recursion.cycle != suspect_ && recursion.cycle->diverges) {
      // All that matters now is what is zero, and what is infinite.
      std::ranges::fill(values_, all);
    } else {
      recursion.cycle->equations.solve(values_);
    }
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (recursion.rows[i] != nullptr) store(recursion.rows[i], lane, values_[i]);
    }
  }

 private:
  const ScaledFloat* weights_;
  const SpanOrder::Cycle* suspect_ = nullptr;
  std::vector<ScaledFloat> values_;
};

class ResidueArithmetic {
 public:
  using Value = Planes;
  static constexpr std::size_t lane_bytes = sizeof(Planes);
  static constexpr Value zero{};
  static constexpr Value one{1, 1, 1, 1};

  explicit ResidueArithmetic(std::uint32_t first_prime) {
    const std::vector<std::uint32_t> primes = counting_primes(first_prime, lanes::moduli);
    for (std::size_t i = 0; i < lanes::moduli; ++i)
      moduli_.inverses.at(i) = 1 / (moduli_.primes.at(i) = primes[i]);
  }

  const void* constants() const { return &moduli_; }
  static Planes planes(const Value& value) { return value; }
  static Value load(const std::byte* row, std::uint32_t lane) {
    Value value;
    for (std::size_t i = 0; i < lanes::moduli; ++i)
      value[i] = lanes::read<double, lanes::moduli>(row, lane, i);
    return value;
  }
  static void store(std::byte* row, std::uint32_t lane, const Value& value) {
    for (std::size_t i = 0; i < lanes::moduli; ++i)
      lanes::write<double, lanes::moduli>(row, lane, i, value[i]);
  }

  bool add(std::byte* row, std::uint32_t lane, const Value& left, const Value& right,
           std::uint32_t /*weight*/) const {
    constexpr double rounding = 0x1.8p52;
    Value sum = load(row, lane);
    for (std::size_t i = 0; i < lanes::moduli; ++i) {
      sum[i] += left[i] * right[i];
      sum[i] -= (sum[i] * moduli_.inverses[i] + rounding - rounding) * moduli_.primes[i];
    }
    store(row, lane, sum);
    return true;
  }

  /// Residues are asked for only if the count is finite, and then no tree has such an item.
  template <class Apply>
  static void solve(const SpanTerms::Recursion& /*recursion*/, std::uint32_t /*lane*/,
                    Apply /*apply_all*/) {}

 private:
  lanes::Moduli moduli_{};
};

template <class Arithmetic>
class SemiringOf final : public Semiring {
 public:
  SemiringOf(Arithmetic arithmetic, const lanes::JoinKernels& kernels)
      : arithmetic_(std::move(arithmetic)), kernels_(kernels) {
    for (std::uint32_t lane = 0; lane < lanes::chunk_lanes; ++lane)
      Arithmetic::store(zeros_.data(), lane, Arithmetic::zero);
  }

  std::size_t chunk_bytes() const override { return zeros_.size(); }
  const lanes::JoinKernels& kernels() const override { return kernels_; }
  const void* constants() const override { return arithmetic_.constants(); }

  void fill_with_zero(std::byte* chunks, std::size_t count) const override {
    const auto zeros = zeros_;
    for (std::size_t i = 0; i < count; ++i)
      std::memcpy(chunks + i * zeros.size(), zeros.data(), zeros.size());
  }

  void set_one(std::byte* row, std::uint32_t lane) const override {
    Arithmetic::store(row, lane, Arithmetic::one);
  }

  Planes read(const std::byte* row, std::uint32_t lane) const override {
    return Arithmetic::planes(Arithmetic::load(row, lane));
  }

  void close(const SpanTerms& span, std::uint32_t lane) override {
    const auto apply = [&](std::size_t first, std::size_t last) {
      bool gained = false;
      for (const SpanTerm& term : std::span(span.terms).subspan(first, last - first)) {
        if (((term.starts >> lane) & 1U) == 0) continue;
        gained |= arithmetic_.add(
            term.target, lane, Arithmetic::load(term.left.row, lane & term.left.lane_mask),
            Arithmetic::load(term.right.row, lane & term.right.lane_mask), term.weight);
      }
      return gained;
    };
    std::size_t next = 0;
    for (const SpanTerms::Recursion& recursion : span.recursions) {
      apply(next, recursion.first);
      arithmetic_.solve(recursion, lane, [&] { return apply(recursion.first, recursion.last); });
      next = recursion.last;
    }
    apply(next, span.terms.size());
  }

 private:
  Arithmetic arithmetic_;
  const lanes::JoinKernels& kernels_;
  std::array<std::byte, Arithmetic::lane_bytes * lanes::chunk_lanes> zeros_{};
};

}  // namespace

std::unique_ptr<Semiring> Semiring::make(SemiringPass pass, const SpanOrder& order,
                                         const lanes::VectorWidth& width) {
  if (pass.kind == SemiringPass::Kind::costs)
    return std::make_unique<SemiringOf<CostArithmetic>>(CostArithmetic(order), width.costs);
  if (pass.kind == SemiringPass::Kind::residues) {
    return std::make_unique<SemiringOf<ResidueArithmetic>>(ResidueArithmetic(pass.parameter),
                                                           width.residues);
  }
  return std::make_unique<SemiringOf<SumArithmetic>>(SumArithmetic(order, pass), width.sums);
}

}  // namespace troupe::detail::network
