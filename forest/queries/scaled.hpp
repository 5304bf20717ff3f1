// Non-negative floating-point numbers whose exponent does not run out.
//
// Sums and products round exactly as those of doubles do, so a loop on vectors can reproduce them
// to the last digit. Zero times infinity is zero.

#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace troupe::detail {

/// `fraction` times 2 to the power of `exponent`. The operations leave the fraction in [1, 2).
struct ScaledFloat {
  static constexpr double zero_exponent = -1e300;
  static constexpr double infinite_exponent = 1e200;
  /// A term that is smaller by more than this many bits changes no sum.
  static constexpr double widest_shift = 1000;

  static constexpr ScaledFloat one() { return {1, 0}; }
  static constexpr ScaledFloat infinity() { return {1, infinite_exponent}; }

  /// `number` is finite and not negative.
  static ScaledFloat of(double number) {
    int power = 0;
    const double half = std::frexp(number, &power);
    return ScaledFloat{2 * half, power - 1.0}.normalised();
  }

  static ScaledFloat of_log(double log) {
    if (std::isinf(log)) return log < 0 ? ScaledFloat{} : infinity();
    const double power = std::abs(log) < 700 ? 0 : std::floor(log / std::numbers::ln2);
    return of(std::exp(log - power * std::numbers::ln2)) * ScaledFloat{1, power};
  }

  bool is_zero() const { return fraction == 0; }
  bool is_infinite() const { return exponent > infinite_exponent / 2; }

  /// For a fraction that is 0 or a normal double.
  ScaledFloat normalised() const {
    if (is_zero()) return {};
    if (is_infinite()) return infinity();
    const auto bits = std::bit_cast<std::int64_t>(fraction);
    const std::int64_t power = (bits >> 52) - 1023;
    return {std::bit_cast<double>(bits - power * (std::int64_t{1} << 52)),
            exponent + static_cast<double>(power)};
  }

  /// The nearest double, which may be 0 or infinite.
  double number() const {
    return std::ldexp(fraction, static_cast<int>(std::clamp(exponent, -2000.0, 2000.0)));
  }

  /// The natural logarithm.
  double log() const {
    if (is_zero()) return -std::numeric_limits<double>::infinity();
    if (is_infinite()) return std::numeric_limits<double>::infinity();
    if (std::abs(exponent) < widest_shift) return std::log(number());
    return std::log(fraction) + exponent * std::numbers::ln2;
  }

  friend ScaledFloat operator*(ScaledFloat a, ScaledFloat b) {
    return ScaledFloat{a.fraction * b.fraction, a.exponent + b.exponent}.normalised();
  }

  /// `b` is neither zero nor infinite.
  friend ScaledFloat operator/(ScaledFloat a, ScaledFloat b) {
    return ScaledFloat{a.fraction / b.fraction, a.exponent - b.exponent}.normalised();
  }

  friend ScaledFloat operator+(ScaledFloat a, ScaledFloat b) {
    if (a.exponent < b.exponent) std::swap(a, b);
    const auto shift = static_cast<std::int64_t>(std::min(a.exponent - b.exponent, widest_shift));
    const auto scale = std::bit_cast<double>((1023 - shift) << 52);
    return ScaledFloat{a.fraction + b.fraction * scale, a.exponent}.normalised();
  }

  friend bool operator<(ScaledFloat a, ScaledFloat b) {
    return a.exponent != b.exponent ? a.exponent < b.exponent : a.fraction < b.fraction;
  }

  double fraction = 0;
  double exponent = zero_exponent;
};

}  // namespace troupe::detail
