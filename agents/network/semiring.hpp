// The semirings in which a chart is evaluated: best costs, inside weights and tree counts.

#pragma once

#include <array>
#include <memory>
#include <span>

#include "agents/network/lanes.hpp"
#include "agents/network/span_order.hpp"

namespace troupe::detail::network {

struct SemiringPass {
  enum class Kind : std::uint8_t {
    costs,     ///< lower bounds on the cost of each item's best tree
    weights,   ///< inside weights
    counts,    ///< counts as `ScaledFloat` numbers, which are exact below 2^53
    residues,  ///< counts modulo some primes
  };

  Kind kind = Kind::costs;
  /// For weights, the only cycle that may diverge, or none for all. For residues, the index of the
  /// first prime.
  std::uint32_t parameter = none<std::uint32_t>;
};

/// An item's value, a number for each plane.
using Planes = std::array<double, lanes::moduli>;

/// A derivation in which one part has all the words of the span.
struct SpanTerm {
  /// A row. One that is the same for all starts has a mask of 0, and its value in lane 0.
  struct Factor {
    const std::byte* row;
    std::uint32_t lane_mask;
  };

  Starts starts;  ///< where it may hold, by lane
  std::byte* target;
  Factor left;
  Factor right;
  std::uint32_t weight;
  Component component;  ///< of the target
  bool recursive;       ///< whether a factor is in that component too
};

/// The terms of one block and column, in the order of evaluation.
struct SpanTerms {
  /// The terms from `first` to `last` are the recursive ones of a cycle.
  struct Recursion {
    std::size_t first;
    std::size_t last;
    const SpanOrder::Cycle* cycle;
    std::vector<std::byte*> rows;  ///< of its members; null for those that are absent
  };

  std::vector<SpanTerm> terms;
  std::vector<Recursion> recursions;
};

class Semiring {
 public:
  /// The references must outlive the result.
  static std::unique_ptr<Semiring> make(SemiringPass pass, const SpanOrder& order,
                                        const lanes::VectorWidth& width);

  Semiring() = default;
  Semiring(const Semiring&) = delete;
  Semiring& operator=(const Semiring&) = delete;
  virtual ~Semiring() = default;

  virtual std::size_t chunk_bytes() const = 0;
  virtual const lanes::JoinKernels& kernels() const = 0;
  /// For `lanes::SplitPoint`.
  virtual const void* constants() const = 0;

  virtual void fill_with_zero(std::byte* chunks, std::size_t count) const = 0;
  virtual void set_one(std::byte* row, std::uint32_t lane) const = 0;
  virtual Planes read(const std::byte* row, std::uint32_t lane) const = 0;
  /// Finishes the items of one start, when all joins have been added to them.
  virtual void close(const SpanTerms& span, std::uint32_t lane) = 0;
};

}  // namespace troupe::detail::network
